// A lock is a row with a lease, by the server's clock. It outlives a connection, and so a restart of the server.
import { SwampError } from "../../domain/common/errors.ts";
import { after, sleep } from "../../domain/common/timers.ts";
import { GLOBAL_LOCK_FILE, type LockInfo } from "../../domain/datastores/locks.ts";
import type { DatastoreLock, LockOptions } from "../../domain/datastores/provider.ts";
import { ownLockInfo } from "../locks/lock_file.ts";
import type { StoreDatabase } from "./database.ts";

const TAKE = `INSERT INTO swamp_store.lock AS old (key, nonce, info) VALUES ($1, $2, $3)
  ON CONFLICT (key) DO UPDATE SET nonce = $2, info = $3, renewed = now()
  WHERE old.nonce = $2 OR old.renewed + (old.info->>'ttlMs')::float * interval '1 ms' < now() RETURNING 1`;
const RENEW = "UPDATE swamp_store.lock SET renewed = now() WHERE key = $1 AND nonce = $2";
const FREE = "DELETE FROM swamp_store.lock WHERE key = $1 AND nonce = $2 RETURNING 1";
const SHOW =
  "SELECT info, extract(epoch FROM now() - renewed)::float * 1000 AS age FROM swamp_store.lock WHERE key = $1";

/** A lock that this process has taken and not released. It may have been lost. */
export interface Claim {
  key: string;
  nonce: string;
  /** For a model's lock, the folder of its data. */
  home?: string;
  /** Tells the pulls of this machine that the model is at work. */
  pin?: Deno.FsFile;
}

export function rowLock(database: StoreDatabase, claims: Set<Claim>, options: LockOptions = {}): DatastoreLock {
  const { lockKey: key = GLOBAL_LOCK_FILE, maxWaitMs = 60_000, retryIntervalMs = 250, ttlMs = 30_000 } = options;
  const free = async (nonce: string): Promise<boolean> => (await database.query(FREE, [key, nonce])).length > 0;
  let own: Claim | undefined;
  let stopRenewing: (() => void) | undefined;
  const renewLater = (nonce: string): void => {
    stopRenewing = after(ttlMs / 3, () => {
      renewLater(nonce);
      // If the lock is lost for want of this, the push says so.
      void Promise.allSettled([database.query(RENEW, [key, nonce])]);
    });
  };
  const lock: DatastoreLock = {
    async acquire() {
      const [nonce, deadline] = [crypto.randomUUID(), Date.now() + maxWaitMs];
      const values = [key, nonce, JSON.stringify({ ...ownLockInfo(nonce), ttlMs })];
      for (let pause = 5; !(await database.query(TAKE, values)).length; pause *= 1.5) {
        if (Date.now() >= deadline) throw new SwampError("lock_timeout", "the lock timed out");
        await sleep(Math.min(pause, retryIntervalMs) * (0.5 + Math.random() / 2));
      }
      claims.add(own = { key, nonce, home: /^(.+)\/\.lock$/.exec(key)?.[1] });
      renewLater(nonce);
    },
    async release() {
      const claim = own;
      if (!claim) return;
      own = undefined;
      stopRenewing?.();
      claims.delete(claim);
      claim.pin?.close();
      await free(claim.nonce);
    },
    withLock: (work) => lock.acquire().then(() => Promise.try(work).finally(lock.release)),
    async inspect() {
      const [row] = await database.query<{ info: LockInfo; age: number }>(SHOW, [key]);
      // The caller judges it by this machine's clock, which need not agree with the server's.
      return row ? { ...row.info, acquiredAt: new Date(Date.now() - row.age).toISOString() } : null;
    },
    forceRelease: free,
  };
  return lock;
}
