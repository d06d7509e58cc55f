// What a datastore type gives, be it built in or an extension. Published extensions rely on every name here.
import type { Fields } from "../common/values.ts";
import type { LockInfo } from "./locks.ts";

export interface LockOptions {
  /** Absent for the global lock. */
  lockKey?: string;
  ttlMs?: number;
  retryIntervalMs?: number;
  maxWaitMs?: number;
}

export interface DatastoreLock {
  acquire(): Promise<void>;
  release(): Promise<void>;
  withLock<T>(work: () => Promise<T>): Promise<T>;
  inspect(): Promise<LockInfo | null>;
  /** Frees the lock, whoever holds it, if it still has this nonce. */
  forceRelease(expectedNonce: string): Promise<boolean>;
}

export interface DatastoreHealth {
  healthy: boolean;
  message: string;
  latencyMs: number;
  datastoreType: string;
  details?: Fields;
}

export interface DatastoreVerifier {
  verify(): Promise<DatastoreHealth>;
}

export interface SyncOptions {
  signal?: AbortSignal;
  namespace?: string;
  metadataOnly?: boolean;
  context?: { models: { modelType: string; modelId: string }[] };
}

export type PushPreview = Record<"total" | "new" | "changed" | "deleted", number>;

/** A number that comes back counts files. */
export interface SyncService {
  pullChanged(options?: SyncOptions): Promise<number | void>;
  pushChanged(options?: SyncOptions): Promise<number | void>;
  markDirty?(options?: { relPath?: string }): Promise<void>;
  capabilities?(): Partial<
    Record<"scopedSync" | "twoPhaseSync" | "namespacedSync" | "lazyHydration" | "previewPush" | "versionMarks", boolean>
  >;
  preparePush?(options?: SyncOptions): Promise<unknown>;
  commitPush?(manifest: unknown, options?: SyncOptions): Promise<number | void>;
  previewPush?(options?: SyncOptions): Promise<PushPreview>;
  hydrateFile?(relPath: string): Promise<boolean>;
  migrateMonolithToShards?(): Promise<unknown>;
}

export interface DatastoreProvider {
  resolveDatastorePath(repoDir: string): string;
  resolveCachePath?(repoDir: string): string | undefined;
  createLock(datastorePath: string, options?: LockOptions): DatastoreLock;
  createVerifier(): DatastoreVerifier;
  createSyncService?(repoDir: string, cachePath: string): SyncService;
  registerNamespace?(datastorePath: string, namespace: string, repoId: string): Promise<void>;
  listNamespaces?(datastorePath: string): Promise<string[]>;
  /** Frees its connections. A server makes a provider for each run, and so would pile them up. */
  [Symbol.asyncDispose]?(): Promise<void>;
}
