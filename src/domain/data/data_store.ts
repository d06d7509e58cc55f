import { compareText } from "../common/text.ts";
import type { DataMetadata, ModelRef, NewVersion } from "./metadata.ts";
import type { Scanned, ScanScope } from "./scan.ts";

/**
 * Numbered, immutable versions of named entries, by model.
 *
 * - A version is visible whole or not at all, and two writers never get the same number.
 * - What is not there is `undefined` or an empty list, never an error. So is a version that is damaged.
 * - Listing and metadata are synchronous, because they are always on this machine; content may have to be fetched.
 */
export interface DataStore {
  /** That of the repository, in a datastore that several share. */
  readonly namespace?: string;
  /** The stores of the other namespaces that can be seen from here, for reading only. */
  neighbours?(): DataStore[];
  /** Every model that has data. */
  models(): ModelRef[];
  /** In order of name. An entry whose versions are all unfinished may be among them. */
  names(model: ModelRef): string[];
  /** Ascending. */
  versions(model: ModelRef, name: string): number[];
  /** The given version, or the latest. Renames are not followed. */
  metadata(model: ModelRef, name: string, version?: number): DataMetadata | undefined;
  content(model: ModelRef, name: string, version: number): Promise<Uint8Array | undefined>;
  /** The version's folder; its content is the file `raw` there. */
  folder(model: ModelRef, name: string, version: number): string;
  /** Many versions at once, in no promised order. It may use an index, but gives what `plainScan` would. */
  scan(scope: ScanScope): Promise<Iterable<Scanned>>;
  /** Stores the next version. Rejects a bad name, or an owner other than that of the latest version. */
  write(model: ModelRef, entry: NewVersion, content: Uint8Array): Promise<DataMetadata>;
  /** As `write`, for content that comes in pieces. */
  draft(model: ModelRef, entry: NewVersion): Promise<Draft>;
  /** Removes one version, or the whole entry. */
  remove(model: ModelRef, name: string, version?: number): Promise<void>;
}

/** A version that is being written, which no reader sees until `commit`. */
export interface Draft {
  /** The content's file, which may also be written directly. */
  readonly path: string;
  append(bytes: Uint8Array): void;
  commit(): Promise<DataMetadata>;
  /** What has been written so far. */
  read(): Uint8Array;
  /** Does nothing once the draft is committed or discarded. */
  discard(): void;
}

export interface DataProblem {
  path: string;
  problem: string;
}

export interface DataCheck {
  versionsChecked: number;
  problems: DataProblem[];
  repaired: DataProblem[];
}

/** The care of a store's files, which only a store on disk has. */
export interface DataUpkeep {
  /** Looks at every version of these models, or of all. Paths are absolute. To repair, hold their locks. */
  check(models: ModelRef[] | undefined, repair: boolean): Promise<DataCheck>;
  /** The index holds copies of short content. The next scan builds it anew. */
  dropIndex(): void;
  /** Gives the number of bytes that it shrank by. */
  compactIndex(): Promise<number>;
}

const MOST_RENAMES = 5;

/** The given version, or the latest one at the end of the entry's renames. */
export function findVersion(
  store: DataStore,
  model: ModelRef,
  name: string,
  version?: number,
): DataMetadata | undefined {
  let found = store.metadata(model, name, version);
  for (let hops = 0; version === undefined && found?.renamedTo; hops++) {
    found = hops < MOST_RENAMES ? store.metadata(model, found.renamedTo) : undefined;
  }
  return found;
}

/** The latest version of each of a model's entries, under their present names. */
export function latestVersions(store: DataStore, model: ModelRef): DataMetadata[] {
  return store.names(model).flatMap((name) => store.metadata(model, name) ?? []).filter((found) => !found.renamedTo);
}

export function contentPath(store: DataStore, model: ModelRef, name: string, version: number): string {
  return `${store.folder(model, name, version)}/raw`;
}

/**
 * The model itself; or if it has no data, the one that last wrote under its name, such as one that it was made to replace.
 * Any run may ask, and a model may have a great many entries, so one speaks for all: `entry`, or else the first.
 */
export function dataOwner(store: DataStore, model: ModelRef & { name: string }, entry?: string): ModelRef {
  if (store.names(model).length) return model;
  // Reports have no model's name.
  const sample = (owner: ModelRef): DataMetadata | undefined =>
    (entry === undefined ? store.names(owner) : [entry]).values().map((name) => store.metadata(owner, name))
      .find((found) => found?.tags.modelName);
  return lastWriter(store, model.name, sample) ?? model;
}

/** The model that last wrote under this name, as far as the version that speaks for each model tells. */
export function lastWriter(
  store: DataStore,
  modelName: string,
  speaker = (owner: ModelRef): DataMetadata | undefined => lastWrite(store, owner),
): ModelRef | undefined {
  let best: { owner?: ModelRef; createdAt: string } = { createdAt: "" };
  for (const owner of store.models()) {
    const found = speaker(owner);
    if (found?.tags.modelName === modelName && found.createdAt > best.createdAt) {
      best = { owner, createdAt: found.createdAt };
    }
  }
  return best.owner;
}

/** The newest version that names its model. Markers and the copies that renames make only repeat older tags. */
function lastWrite(store: DataStore, model: ModelRef): DataMetadata | undefined {
  const latest = store.names(model).flatMap((name) => store.metadata(model, name) ?? []);
  const copiedAt = new Map(latest.map(({ renamedTo, createdAt }) => [renamedTo, createdAt]));
  return latest.map((found) => found.lifecycle && store.metadata(model, found.name, found.version - 1) || found)
    .filter(({ name, tags, createdAt }) => tags.modelName && createdAt > (copiedAt.get(name) ?? ""))
    .sort((a, b) => compareText(a.createdAt, b.createdAt)).at(-1);
}
