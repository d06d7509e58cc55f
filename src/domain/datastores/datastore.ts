import { messageOf, SwampError } from "../common/errors.ts";
import type { Fields } from "../common/values.ts";
import type { DataStore, DataUpkeep } from "../data/data_store.ts";
import type { FileWriter } from "../files/file_system.ts";
import type { ZodLike } from "../schemas/zod_like.ts";
import type { Layout } from "./layout.ts";
import type { Locks } from "./locks.ts";
import type { DatastoreProvider, PushPreview } from "./provider.ts";
import type { DatastoreSettings } from "./settings.ts";

export interface DatastoreTypeInfo {
  type: string;
  name: string;
  description: string;
}

/** An extension's `export const datastore`, or the like of a built-in type. */
export interface DatastoreCode {
  configSchema?: ZodLike;
  createProvider(config: Fields): DatastoreProvider;
}

/** The datastore types, and the way to a store of any of them. */
export interface Datastores {
  types(): Promise<DatastoreTypeInfo[]>;
  /** The repository's. @throws SwampError if they are malformed. */
  settings(): DatastoreSettings;
  /**
   * By default the repository's. It contacts nothing yet.
   * @throws SwampError if the type is unknown, or refuses the config.
   */
  open(settings?: DatastoreSettings): Promise<Datastore>;
  /** As far as it can be told without the type's code, which may choose another cache. */
  presumedLayout(settings: DatastoreSettings): Promise<Layout>;
  /** What it takes to bring the data from one layout to another. */
  transfer(from: Layout, to: Layout): Promise<Transfer>;
  /** Releases the locks that are still held. */
  close(): Promise<void>;
}

export interface Datastore {
  readonly settings: DatastoreSettings;
  readonly layout: Layout;
  readonly provider: DatastoreProvider;
  /** What the provider knows the store by. It may be a URL. */
  readonly address: string;
  /** Whose the repository's namespace is. */
  readonly repoId: string;
  readonly writer: FileWriter;
  readonly locks: Locks;
  readonly data: DataStore & DataUpkeep;
  /** Absent if the provider has no sync service. */
  readonly remote?: Remote;
}

export interface SyncLimit {
  /** In place of the configured deadline. */
  timeoutMs?: number;
}

/** The far side of a cache. Numbers count files. A call that passes its deadline rejects with a `SyncTimeout`. */
export interface Remote {
  /** Takes no lock. */
  pull(options?: SyncLimit & { metadataOnly?: boolean }): Promise<number>;
  push(options?: SyncLimit): Promise<number>;
  /** Both, under one hold of the global lock. */
  sync(options?: SyncLimit): Promise<{ filesPulled: number; filesPushed: number }>;
  /** `undefined` if the provider has no preview. */
  preview(options?: SyncLimit): Promise<PushPreview | undefined>;
  /** Before a bulk change of the cache, or the removal of these files. It is remembered until a push succeeds. */
  announce(removals?: string[]): Promise<void>;
  /** Makes the next push pull first, and give the versions among these files new numbers where theirs are taken. */
  pullBefore(files: string[]): void;
  migrateIndex(): Promise<unknown>;
}

export class SyncTimeout extends SwampError {}

export interface Move {
  /** One of the `directories`. */
  folder: string;
  source: string;
  destination: string;
  size: number;
}

export interface Transfer {
  readonly moves: Move[];
  /** The moves whose destination has other content already. */
  clashes(): Promise<Move[]>;
  /**
   * Copies and verifies, and gives what went wrong. Of a clash it keeps the newer side, but of data both: the versions
   * then get new numbers, and their moves new destinations.
   */
  copy(): Promise<string[]>;
  removeOriginals(): Promise<void>;
}

/** A provider's failure as an error of the user's. */
export function providerError(type: string, doing: string, thrown: unknown, hint?: string): SwampError {
  if (thrown instanceof SwampError) return thrown;
  return new SwampError("datastore_error", `The datastore ${type} failed to ${doing}: ${messageOf(thrown)}`, {
    hint: hint ?? "Check it with swamp datastore status.",
  });
}

export async function askProvider<T>(type: string, doing: string, call: () => T, hint?: string): Promise<Awaited<T>> {
  try {
    return await call();
  } catch (error) {
    throw providerError(type, doing, error, hint);
  }
}
