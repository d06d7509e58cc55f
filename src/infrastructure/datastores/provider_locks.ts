import { explain, messageOf } from "../../domain/common/errors.ts";
import { type Observer, warn } from "../../domain/common/log.ts";
import { after, onAbort, within } from "../../domain/common/timers.ts";
import { defined, isFields } from "../../domain/common/values.ts";
import { askProvider, providerError } from "../../domain/datastores/datastore.ts";
import { GLOBAL_LOCK_FILE, type LockInfo } from "../../domain/datastores/locks.ts";
import type { DatastoreLock, DatastoreProvider } from "../../domain/datastores/provider.ts";
import { describeLock, isOurs, lockTimeout } from "../locks/waiting.ts";
import { isAlive } from "../processes/process_table.ts";

/** A lock that takes longer than this is taken to be contended. */
const SLOW_MS = 1000;
/** How long past its own limit a provider gets to answer. */
const GRACE_MS = 3000;

export interface LockSite {
  type: string;
  provider: DatastoreProvider;
  address: string;
  observer: Observer;
  timeoutMs(): number;
}

export type Release = () => Promise<void>;

/** A provider's locks by their keys, with our errors and our limits. The global lock may have no key. */
export class ProviderLocks {
  readonly #held = new Set<Release>();

  constructor(private readonly site: LockSite) {}

  /** `undefined` if the lock is free or stale. */
  async holder(key: string | undefined): Promise<LockInfo | undefined> {
    const { type, timeoutMs } = this.site;
    const limit = timeoutMs() + GRACE_MS;
    const answer = await within(limit, askProvider(type, "show a lock", async () => [await this.#lock(key).inspect()]));
    if (!answer) throw providerError(type, "show a lock", `no answer within ${limit} ms`);
    const [info] = answer;
    return !info || isDead(info) || Date.parse(info.acquiredAt) + info.ttlMs < Date.now() ? undefined : info;
  }

  async acquire(key: string | undefined, signal?: AbortSignal): Promise<Release> {
    signal?.throwIfAborted();
    const { type, observer } = this.site;
    const [name, timeoutMs, start] = [key ?? GLOBAL_LOCK_FILE, this.site.timeoutMs(), performance.now()];
    const lock = await askProvider(type, "make a lock", () => this.#lock(key));
    let releasing: Promise<void> | undefined;
    const release: Release = () =>
      releasing ??= within(timeoutMs + GRACE_MS, askProvider(type, `release the lock ${name}`, () => lock.release()))
        .catch((error) => warn(observer, explain(error))).finally(() => this.#held.delete(release));
    const taking = Promise.try(() => lock.acquire());
    const { promise: givenUp, reject } = Promise.withResolvers<never>();
    const disarm = [
      after(SLOW_MS, () => this.#lookInto(key).catch((error) => warn(observer, explain(error)))),
      after(timeoutMs + GRACE_MS, () => reject(new Error("no answer"))),
      signal && onAbort(signal, () => reject(signal.reason)),
    ];
    try {
      await Promise.race([taking, givenUp]);
      this.#held.add(release);
      return release;
    } catch (error) {
      // It may still come, when nobody wants it any more.
      taking.then(release, () => {});
      signal?.throwIfAborted();
      if (!isTimeout(error) && performance.now() - start < timeoutMs * 0.9) {
        throw providerError(type, `take the lock ${name}`, error);
      }
      const [seen] = await Promise.allSettled([within(GRACE_MS, Promise.try(() => lock.inspect()))]);
      const failure = lockTimeout({ key: name, info: seen.status === "fulfilled" ? seen.value : null }, timeoutMs);
      failure.message += ` (${type} says: ${messageOf(error)})`;
      throw failure;
    } finally {
      for (const cancel of disarm) cancel?.();
    }
  }

  /** For a process that ends in the middle of its work. */
  async releaseAll(): Promise<void> {
    await within(GRACE_MS, Promise.all(Array.from(this.#held, (release) => release())));
  }

  /** A provider would wait out the lock of a process that was killed here. */
  async #lookInto(key: string | undefined): Promise<void> {
    const { type, observer } = this.site;
    const info = await askProvider(type, "show a lock", () => this.#lock(key).inspect());
    if (!info || isOurs(info)) return;
    const { nonce } = info;
    if (isDead(info) && nonce) await askProvider(type, "clear a lock", () => this.#lock(key).forceRelease(nonce));
    else warn(observer, `Waiting for ${describeLock({ key: key ?? GLOBAL_LOCK_FILE, info })}`);
  }

  #lock(lockKey: string | undefined): DatastoreLock {
    const { provider, address, timeoutMs } = this.site;
    return provider.createLock(address, defined({ lockKey, maxWaitMs: timeoutMs() }));
  }
}

function isDead({ hostname, pid }: LockInfo): boolean {
  return hostname === Deno.hostname() && !isAlive(pid);
}

/** Providers share no class for this, so it is known by its words. */
function isTimeout(error: unknown): boolean {
  const words = `${isFields(error) ? `${error.name} ${error.code}` : ""} ${messageOf(error)}`;
  return /(?<![a-z])lock/i.test(words) && /timed?.?out/i.test(words);
}
