import type { Fields } from "../common/values.ts";
import type { DataStore } from "./data_store.ts";
import { type DataMetadata, JSON_CONTENT, type ModelRef } from "./metadata.ts";

export interface ScanScope {
  /** By default, all. */
  models?: ModelRef[];
  /**
   * Of each entry: `current` is the version that `latest` points to. `latest` are those with `isLatest`: the highest of
   * each workflow step that wrote it. An entry that has been renamed is left out, as is any marker of a rename.
   */
  versions: "current" | "latest" | "all";
  /** The caller will want the text of most versions. */
  content?: boolean;
  /** With `latest`: the store may leave out what does not pass. */
  sieve?: Sieve;
}

/** A test that needs only a small part of a version, which a store can keep at hand for any test of the same parts. */
export interface Sieve {
  /** Equal for sieves whose `partOf` gives the same. */
  key: string;
  /** As JSON, or `undefined` if it cannot be told from what was found, or is not small. */
  partOf(found: Scanned): string | undefined;
  passes(part: Fields): boolean;
}

export interface Scanned {
  model: ModelRef;
  metadata: DataMetadata;
  isLatest: boolean;
  /** The content, if the store had it at hand. */
  text?: string;
}

/** Whether records show its content. */
export function isReadable({ contentType }: DataMetadata): boolean {
  return contentType === JSON_CONTENT || /^text\/|^application\/(x-)?yaml$/.test(contentType);
}

/** Parts one entry's versions, given in ascending order. */
export function splitLatest<T>(chain: T[], metadataOf: (item: T) => DataMetadata): { latest: T[]; older: T[] } {
  const latest = new Set(
    new Map(chain.map((item) => [metadataOf(item).ownerDefinition.stepName ?? "", item])).values(),
  );
  return { latest: chain.filter((item) => latest.has(item)), older: chain.filter((item) => !latest.has(item)) };
}

/** Of the versions that a scope chose from one entry, those that a scan gives. */
export function unlessRenamed(chosen: Scanned[]): Scanned[] {
  return chosen.at(-1)?.metadata.renamedTo ? [] : chosen.filter(({ metadata }) => !metadata.renamedTo);
}

/** One entry's part of a scan, from the store's other calls. */
export function scanEntry(store: DataStore, model: ModelRef, name: string, { versions }: ScanScope): Scanned[] {
  const chain = store.versions(model, name).flatMap((version) => store.metadata(model, name, version) ?? []);
  const { latest } = splitLatest(chain, (metadata) => metadata);
  const current = versions === "current" ? store.metadata(model, name)?.version : undefined;
  return unlessRenamed(
    chain.map((metadata) => ({ model, metadata, isLatest: latest.includes(metadata) }))
      .filter(({ metadata, isLatest }) => versions === "all" || (current ? metadata.version === current : isLatest)),
  );
}

/** What every store's `scan` must give. */
export function* plainScan(store: DataStore, scope: ScanScope): Generator<Scanned> {
  for (const model of scope.models ?? store.models()) {
    for (const name of store.names(model)) yield* scanEntry(store, model, name, scope);
  }
}
