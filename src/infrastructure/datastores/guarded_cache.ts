// A pull may overwrite or delete any file that the remote has or had. This keeps it from undoing what awaits a push.
import { dirname } from "pathe";
import { fnv1a } from "../../domain/common/hash.ts";
import { type Observer, warn } from "../../domain/common/log.ts";
import { isNeverShared, type Layout } from "../../domain/datastores/layout.ts";
import { isInside, walkFiles } from "../../domain/files/paths.ts";
import { diskReader } from "../files/disk_reader.ts";
import { SafeWriter } from "../files/safe_writer.ts";
import { isComplete, markedVersion, newestComplete, numbered, renumbered } from "../stores/data_layout.ts";
import { type Change, Unpushed } from "./unpushed.ts";

const IN_ENTRY = /^((?:[^/]+\/)?data\/.+)\/(?:(\d+)\/metadata\.yaml|latest)$/;
/** Another machine changes these on purpose, as when it cancels a run. */
const RECORD = /^([^/]+\/)?(workflow-runs|outputs)\//;

/** The folder of the data entry that a change is part of. */
export function entryOf({ path, kind }: Change): string | undefined {
  return kind === "announced" ? undefined : IN_ENTRY.exec(path)?.[1];
}

function isVersion(change: Change): boolean {
  return entryOf(change) !== undefined && !change.path.endsWith("/latest");
}

export class GuardedCache {
  readonly unpushed: Unpushed;
  readonly #root: string;
  /** These two tell nobody of what they do. */
  readonly #inCache: SafeWriter;
  readonly #inState: SafeWriter;

  /** `state` is a folder outside the cache, where the provider does not look. */
  constructor(private readonly layout: Layout, private readonly state: string, private readonly observer: Observer) {
    this.#root = layout.root;
    this.#inCache = new SafeWriter(layout.root, layout.root);
    this.#inState = new SafeWriter(state, state);
    this.unpushed = new Unpushed(state, this.#inState);
  }

  /** Records a change that is about to be made. Gives the path to mark as dirty, unless the data store sees to that. */
  watch(file: string, change: "write" | "remove", content?: string | Uint8Array): string | undefined {
    const { home } = this.layout;
    if (!isInside(home, file) || isNeverShared(file.slice(home.length + 1))) return undefined;
    const path = file.slice(this.#root.length + 1);
    const kind = change === "write" ? "written" : "removed";
    const found = diskReader.kind(file);
    if (kind === "removed" && !found) return undefined;
    if (isInside(`${home}/data`, file)) return void (IN_ENTRY.test(path) && this.#note(path, kind));
    if (found === "folder") { for (const inner of walkFiles(diskReader, file)) this.watch(inner, change); }
    else this.#note(path, kind, typeof content === "object" ? new TextDecoder().decode(content) : content);
    return path;
  }

  /** Has these files of the cache, if they are data, wait for a pull like that of a command whose push failed. */
  strand(files: string[]): void {
    const paths = files.map((file) => file.slice(this.#root.length + 1)).filter((path) => IN_ENTRY.test(path));
    this.unpushed.abandon(paths.map((path) => this.#note(path, "written")));
  }

  /** What to tell the provider for these changes. A path that is gone means a deletion, so none is named by mistake. */
  marksFor(changes: Change[], byVersion = false): Set<string> {
    return new Set(changes.flatMap((change) => {
      const entry = entryOf(change);
      if (entry && isVersion(change) && change.kind === "removed") return [dirname(change.path), entry];
      const parts = entry && byVersion && [...isVersion(change) ? [dirname(change.path)] : [], `${entry}/latest`];
      return (parts || [entry ?? change.path]).filter((path) =>
        change.kind !== "written" || diskReader.kind(this.#at(path))
      );
    }));
  }

  /** The folders of the whole versions that await a push. */
  unpushedVersions(changes: Change[] = this.unpushed.all): string[] {
    return changes.filter((change) => isVersion(change) && change.kind === "written")
      .map(({ path }) => dirname(path)).filter((folder) => isComplete(this.#at(folder)));
  }

  /** Those of them that have gone, and not by our doing. */
  lost(versions: string[]): string[] {
    return versions.filter((folder) =>
      this.unpushed.get(`${folder}/metadata.yaml`)?.kind === "written" && !isComplete(this.#at(folder))
    );
  }

  /** Makes room for a pull to show whether others have used the numbers of these versions meanwhile. */
  async setAside(changes: Change[]): Promise<void> {
    const folders = this.unpushedVersions(changes).filter((folder) => !isComplete(this.#aside(folder)));
    if (!folders.length) return;
    for (const folder of folders) {
      this.#inState.remove(this.#aside(folder));
      for (const name of ["raw", "metadata.yaml"]) {
        const source = `${this.#at(folder)}/${name}`;
        if (diskReader.kind(source)) this.#inState.copy(source, `${this.#aside(folder)}/${name}`);
      }
    }
    await this.#inState.flush();
    for (const folder of folders) this.#removeVersion(folder);
  }

  /** Makes the cache show every unpushed change again. Gives the changes that this adds: versions under new numbers. */
  async restore(): Promise<Change[]> {
    const changes = this.unpushed.all.filter(({ kind }) => kind !== "announced");
    const numberOf = ({ path }: Change): number => Number(IN_ENTRY.exec(path)?.[2]);
    const aside = changes.filter((change) => isVersion(change) && isComplete(this.#aside(dirname(change.path))))
      .sort((a, b) => numberOf(a) - numberOf(b));
    const overtaken = changes.filter((change) => !this.#redo(change));
    const added = aside.flatMap((change) => {
      const moved = this.#putBack(change);
      if (moved) overtaken.push(change);
      return moved ?? [];
    });
    for (const entry of new Set(changes.flatMap((change) => entryOf(change) ?? []))) this.#settle(this.#at(entry));
    await this.#inCache.flush();
    for (const { path } of aside) this.#inState.remove(this.#aside(path), { cache: true });
    if (aside.length) this.#inState.remove(this.#aside(""), { cache: true });
    this.unpushed.drop(overtaken);
    return added;
  }

  /** Gives `false` if someone else's later work is to stand instead. */
  #redo(change: Change): boolean {
    const { path, kind, text, known = [] } = change;
    if (entryOf(change) && !(isVersion(change) && kind === "removed")) return true;
    const now = this.#hash(path);
    const isForeign = now !== undefined && !known.includes(now);
    if (kind === "removed") {
      if (isForeign) return false;
      if (now) isVersion(change) ? this.#removeVersion(dirname(path)) : this.#inCache.remove(this.#at(path));
    } else if (text !== undefined && now !== fnv1a(text)) {
      if (isForeign && RECORD.test(path)) return false;
      this.#inCache.write(this.#at(path), text);
    }
    return true;
  }

  /** If another's version has its number now, it takes the next free one, and the change for that is given. */
  #putBack(change: Change): Change | undefined {
    const [, entry, number] = IN_ENTRY.exec(change.path) ?? [];
    const aside = this.#aside(dirname(change.path));
    const metadata = new TextDecoder().decode(diskReader.read(`${aside}/metadata.yaml`));
    const now = this.#hash(change.path);
    const isTaken = now !== undefined && now !== fnv1a(metadata) && !change.known?.includes(now);
    const version = isTaken ? (numbered(this.#at(entry)).at(-1) ?? 0) + 1 : Number(number);
    const path = `${entry}/${version}/metadata.yaml`;
    const moved = isTaken ? this.#note(path, "written") : undefined;
    if (diskReader.kind(`${aside}/raw`)) this.#inCache.copy(`${aside}/raw`, this.#at(`${entry}/${version}/raw`));
    this.#inCache.write(this.#at(path), renumbered(metadata, version));
    if (isTaken) {
      warn(this.observer, `Another clone has written version ${number} of ${entry}, so ours is now version ${version}`);
    }
    return moved;
  }

  #settle(entry: string): void {
    const newest = newestComplete(entry);
    if (newest === markedVersion(entry)) return newest ? undefined : this.#inCache.removeIfEmpty(entry);
    if (newest) return this.#inCache.write(`${entry}/latest`, String(newest));
    this.#inCache.remove(`${entry}/latest`);
    this.#inCache.removeIfEmpty(entry);
  }

  #note(path: string, kind: Change["kind"], text?: string): Change {
    const known = [...new Set([...this.unpushed.get(path)?.known ?? [], this.#hash(path) ?? []].flat())];
    const change = { path, kind, at: Date.now(), text, known };
    this.unpushed.add(change);
    return change;
  }

  #removeVersion(folder: string): void {
    for (const path of [`${folder}/metadata.yaml`, folder]) this.#inCache.remove(this.#at(path));
  }

  #hash(path: string): string | undefined {
    const bytes = diskReader.kind(this.#at(path)) === "file" ? diskReader.read(this.#at(path)) : undefined;
    return bytes && fnv1a(new TextDecoder().decode(bytes));
  }

  #at(path: string): string {
    return `${this.#root}/${path}`;
  }

  #aside(path: string): string {
    return `${this.state}/aside${path && "/"}${path}`;
  }
}
