import { dirname } from "pathe";
import { errnoOf, messageOf, SwampError } from "../../domain/common/errors.ts";
import { type Observer, warn } from "../../domain/common/log.ts";
import { memoize } from "../../domain/common/values.ts";
import type { Move, Transfer } from "../../domain/datastores/datastore.ts";
import { isNeverShared, type Layout } from "../../domain/datastores/layout.ts";
import { ancestors, isInside, walkFiles } from "../../domain/files/paths.ts";
import { diskReader, ioError, totalSize } from "../files/disk_reader.ts";
import { SafeWriter } from "../files/safe_writer.ts";
import { isComplete, markedVersion, newestComplete, numbered, renumbered } from "../stores/data_layout.ts";
import { fileChecksum } from "../stores/file_checksum.ts";

const IN_VERSION = /^(.+)\/(\d+)\/(raw|metadata\.yaml)$/;

/** Brings each file from where one layout has it to where another does. */
export class DiskTransfer implements Transfer {
  readonly moves: Move[];
  readonly #writerAt = memoize((root: string) => new SafeWriter(root, root));

  /** @throws SwampError if the new place lies inside a folder that would move. */
  constructor(private readonly from: Layout, private readonly to: Layout, private readonly observer: Observer) {
    const real = memoize(diskReader.resolve);
    const moves = [...new Set([...from.settings.directories, ...to.settings.directories])].flatMap((folder) => {
      const [old, next] = [from.area(folder), to.area(folder)];
      const around = old.roots.find((root) => isInside(real(root), real(to.home)));
      if (around) {
        throw new SwampError("validation_failed", `${to.home} lies inside ${around}, which would move there`, {
          hint: "Choose another folder.",
        });
      }
      const filesIn = (root: string): string[] => walkFiles(diskReader, root);
      return old.gather(filesIn).flatMap((source) => {
        const name = old.nameOf(source);
        // By way of a symlink the two may be one folder, and the original the only copy.
        if (isNeverShared(`${folder}/${name}`) || real(old.rootOf(name)) === real(next.rootOf(name))) return [];
        return { folder, source, destination: next.path(name), size: totalSize([source]) };
      });
    });
    // A version shows once its metadata is there, so that goes last, but for the mark that points to it.
    const rank = ({ source }: Move): number => isMark(source) ? 2 : Number(source.endsWith("/metadata.yaml"));
    this.moves = moves.sort((a, b) => rank(a) - rank(b));
  }

  async clashes(): Promise<Move[]> {
    const found: Move[] = [];
    for (const move of this.moves) if (diskReader.kind(move.destination) && !await isCopied(move)) found.push(move);
    return found;
  }

  async copy(): Promise<string[]> {
    const errors: string[] = [];
    const numbersOf = memoize((old: string) => memoize((next: string) => this.#newNumbers(old, next)));
    for (const [index, move] of this.moves.entries()) {
      if (index % 200 === 0) this.observer.progress(`Copied ${index} of ${this.moves.length} files`);
      const { source } = move;
      try {
        const [, entry, number, name] = move.folder === "data" && IN_VERSION.exec(move.destination) || [];
        const version = entry && numbersOf(dirname(dirname(source)))(entry).get(Number(number));
        if (version) move.destination = `${entry}/${version}/${name}`;
        const { destination } = move;
        const writer = this.#writerFor(this.to, destination);
        if (isMark(source)) {
          // It is written, not copied, since in old stores it is a symlink.
          const marked = numbersOf(dirname(source))(dirname(destination)).get(rankOf(source)) ?? rankOf(source);
          if (marked > rankOf(destination)) writer.write(destination, String(marked));
        } else if (version && name !== "raw") {
          writer.write(destination, renumbered(Deno.readTextFileSync(source), version));
        } else if (await isWanted(move, Boolean(entry))) {
          writer.copy(source, destination);
          if (!await isCopied(move)) errors.push(`The copy ${destination} differs from ${source}`);
        }
      } catch (error) {
        if (!(error instanceof SwampError || errnoOf(error))) throw error;
        errors.push(`${source}: ${messageOf(ioError("read", source, error))}`);
      }
    }
    this.observer.progress(undefined);
    await this.#flush(this.to);
    return errors;
  }

  async removeOriginals(): Promise<void> {
    const folders = new Set<string>();
    for (const { folder, source } of this.moves.toReversed()) {
      this.#writerFor(this.from, source).remove(source);
      const top = this.from.area(folder).roots.find((root) => isInside(root, source));
      for (const above of ancestors(dirname(source), top)) folders.add(above);
    }
    for (const folder of [...folders].sort().reverse()) this.#writerFor(this.from, folder).removeIfEmpty(folder);
    await this.#flush(this.from);
  }

  /** Empty, unless the new place has other versions under our numbers. Those that it has already keep their place. */
  #newNumbers(old: string, next: string): Map<number, number> {
    let highest = newestComplete(next) ?? 0;
    if (!highest) return new Map();
    const [ours, theirs] = [identities(old), identities(next)];
    if ([...ours].every(([version, text]) => (theirs.get(version) ?? text) === text)) return new Map();
    warn(this.observer, `${next} has other versions under the same numbers, so ours follow them`);
    const there = new Map(Array.from(theirs, ([version, text]) => [text, version]));
    return new Map(Array.from(ours, ([version, text]) => [version, there.get(text) ?? ++highest]));
  }

  #writerFor({ root, home, local }: Layout, path: string): SafeWriter {
    const isLocal = isInside(local, path) && !(isInside(local, home) && isInside(home, path));
    return this.#writerAt(isLocal ? local : root);
  }

  async #flush({ root, local }: Layout): Promise<void> {
    await Promise.all([root, local].map((folder) => this.#writerAt(folder).flush()));
  }
}

/** What tells each whole version of an entry from any other, whatever its number. */
function identities(entry: string): Map<number, string> {
  const whole = numbered(entry).filter((version) => isComplete(`${entry}/${version}`));
  return new Map(
    whole.map((version) => [version, renumbered(Deno.readTextFileSync(`${entry}/${version}/metadata.yaml`), 0)]),
  );
}

/** A version's file replaces a leftover of any age, unless the version is unfinished itself. */
async function isWanted(move: Move, isOfVersion: boolean): Promise<boolean> {
  const { source, destination } = move;
  if (!diskReader.kind(destination)) return true;
  const mayReplace = isOfVersion ? isComplete(dirname(source)) : rankOf(destination) <= rankOf(source);
  return mayReplace && !await isCopied(move);
}

function isMark(path: string): boolean {
  return /\/data\/.+\/latest$/.test(path);
}

/** Higher for the later of two files with one name. */
function rankOf(path: string): number {
  return isMark(path) ? markedVersion(dirname(path)) ?? 0 : Deno.statSync(path).mtime?.getTime() ?? 0;
}

async function isCopied({ source, destination }: Move): Promise<boolean> {
  if (isMark(source)) return rankOf(source) === rankOf(destination);
  const [a, b] = await Promise.all([source, destination].map(fileChecksum));
  return a.checksum === b.checksum;
}
