import { dirname } from "pathe";
import { errnoOf, messageOf, SwampError } from "../../domain/common/errors.ts";
import type { Observer } from "../../domain/common/log.ts";
import { memoize } from "../../domain/common/values.ts";
import type { Move, Transfer } from "../../domain/datastores/datastore.ts";
import { isNeverShared, type Layout } from "../../domain/datastores/layout.ts";
import { ancestors, isInside, walkFiles } from "../../domain/files/paths.ts";
import { diskReader, ioError, totalSize } from "../files/disk_reader.ts";
import { SafeWriter } from "../files/safe_writer.ts";
import { markedVersion } from "../stores/data_layout.ts";
import { fileChecksum } from "../stores/file_checksum.ts";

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
    for (const [index, move] of this.moves.entries()) {
      if (index % 200 === 0) this.observer.progress(`Copied ${index} of ${this.moves.length} files`);
      const { source, destination } = move;
      try {
        if (diskReader.kind(destination) && (await isCopied(move) || rankOf(destination) > rankOf(source))) continue;
        const writer = this.#writerFor(this.to, destination);
        // In old stores it is a symlink.
        if (isMark(source)) writer.write(destination, String(rankOf(source)));
        else writer.copy(source, destination);
        if (!await isCopied(move)) errors.push(`The copy ${destination} differs from ${source}`);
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

  #writerFor({ root, home, local }: Layout, path: string): SafeWriter {
    const isLocal = isInside(local, path) && !(isInside(local, home) && isInside(home, path));
    return this.#writerAt(isLocal ? local : root);
  }

  async #flush({ root, local }: Layout): Promise<void> {
    await Promise.all([root, local].map((folder) => this.#writerAt(folder).flush()));
  }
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
