import { isoTime } from "../domain/common/iso_time.ts";
import { defined } from "../domain/common/values.ts";
import type { LockInfo } from "../domain/datastores/locks.ts";
import type {
  DatastoreHealth,
  DatastoreLock,
  DatastoreProvider,
  LockOptions,
  SyncService,
} from "../domain/datastores/provider.ts";

export interface DatastoreTestOptions {
  datastorePath?: string;
  cachePath?: string;
  /** Laid over a healthy result. */
  healthResult?: Partial<DatastoreHealth>;
  lockAcquireFails?: boolean;
  withSyncService?: boolean;
}

export interface LockOperation {
  method: keyof DatastoreLock;
  /** Absent for the global lock. */
  lockKey?: string;
  timestamp: number;
}

export interface SyncOperation {
  method: "pullChanged" | "pushChanged" | "markDirty";
  /** For `markDirty`. */
  relPath?: string;
  timestamp: number;
}

export interface DatastoreTestContext {
  provider: DatastoreProvider;
  getLockOperations(): LockOperation[];
  getSyncOperations(): SyncOperation[];
  /** Whether any of the provider's locks is. */
  isLockHeld(): boolean;
}

/** A datastore in memory that records each call. Its locks do not wait: taking one that another holds rejects. */
export function createDatastoreTestContext(options: DatastoreTestOptions = {}): DatastoreTestContext {
  const { datastorePath = "/tmp/swamp-test/datastore", cachePath = "/tmp/swamp-test/cache" } = options;
  const lockOperations: LockOperation[] = [];
  const syncOperations: SyncOperation[] = [];
  const held = new Map<string | undefined, LockInfo>();

  const createLock = (_path: string, { lockKey, ttlMs = 30_000 }: LockOptions = {}): DatastoreLock => {
    const nonce = crypto.randomUUID();
    const recorded = <T>(method: LockOperation["method"], work: () => T): Promise<Awaited<T>> => {
      lockOperations.push(defined({ method, lockKey, timestamp: Date.now() }));
      return Promise.try(work);
    };
    const free = (expected: string): boolean => held.get(lockKey)?.nonce === expected && held.delete(lockKey);
    const lock: DatastoreLock = {
      acquire: () =>
        recorded("acquire", () => {
          if (options.lockAcquireFails || (held.get(lockKey)?.nonce ?? nonce) !== nonce) {
            throw new Error(`Cannot acquire the ${lockKey ?? "global"} lock: another holds it`);
          }
          const acquiredAt = isoTime();
          held.set(lockKey, {
            holder: "test@localhost",
            hostname: "localhost",
            pid: Deno.pid,
            acquiredAt,
            ttlMs,
            nonce,
          });
        }),
      release: () => recorded("release", () => void free(nonce)),
      withLock: (work) =>
        recorded("withLock", () => lock.acquire().then(() => Promise.try(work).finally(lock.release))),
      inspect: () => recorded("inspect", () => held.get(lockKey) ?? null),
      forceRelease: (expected) => recorded("forceRelease", () => free(expected)),
    };
    return lock;
  };

  const synced = <T>(method: SyncOperation["method"], result: T, relPath?: string): Promise<T> => {
    syncOperations.push(defined({ method, relPath, timestamp: Date.now() }));
    return Promise.resolve(result);
  };
  const service: SyncService = {
    pullChanged: () => synced("pullChanged", 0),
    pushChanged: () => synced("pushChanged", 0),
    markDirty: (given) => synced("markDirty", undefined, given?.relPath),
  };
  const health = { healthy: true, message: "OK", latencyMs: 0, datastoreType: "test/memory", ...options.healthResult };
  return {
    provider: {
      resolveDatastorePath: () => datastorePath,
      resolveCachePath: () => cachePath,
      createLock,
      createVerifier: () => ({ verify: () => Promise.resolve(health) }),
      ...options.withSyncService && { createSyncService: () => service },
    },
    getLockOperations: () => [...lockOperations],
    getSyncOperations: () => [...syncOperations],
    isLockHeld: () => held.size > 0,
  };
}
