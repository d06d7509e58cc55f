import { SwampError } from "../../domain/common/errors.ts";
import { type Observer, warn } from "../../domain/common/log.ts";
import { sleep } from "../../domain/common/timers.ts";
import type { LockInfo } from "../../domain/datastores/locks.ts";

const LONGEST_PAUSE_MS = 250;

/** A lock that is in the way. */
export interface Obstacle {
  key: string;
  info?: LockInfo | null;
}

export interface Patience {
  timeoutMs: number;
  /** Is told once whom we wait for, unless that is another step of this process. */
  observer?: Observer;
  signal?: AbortSignal;
}

export function describeLock({ key, info }: Obstacle): string {
  const holder = info ? `${info.holder ?? info.hostname} (pid ${info.pid})` : "an unknown process";
  return `the lock ${key}, held by ${holder}`;
}

export function isOurs({ hostname, pid }: LockInfo): boolean {
  return pid === Deno.pid && hostname === Deno.hostname();
}

export function lockTimeout(obstacle: Obstacle, timeoutMs: number): SwampError {
  return new SwampError("lock_timeout", `Gave up after ${timeoutMs} ms waiting for ${describeLock(obstacle)}`, {
    hint: "Try again later, raise SWAMP_LOCK_TIMEOUT_MS, or stop that run with swamp model cancel.",
  });
}

/** Tries, with growing pauses, until an attempt gives the function that releases what it took. */
export async function waitFor<Release extends () => unknown>(
  attempt: () => Release | Obstacle | Promise<Release | Obstacle>,
  { timeoutMs, observer, signal }: Patience,
): Promise<Release> {
  const deadline = Date.now() + timeoutMs;
  for (let tries = 0, told = false;; tries++) {
    signal?.throwIfAborted();
    const outcome = await attempt();
    if (typeof outcome === "function") return outcome;
    if (Date.now() >= deadline) throw lockTimeout(outcome, timeoutMs);
    if (observer && !told && !(outcome.info && isOurs(outcome.info))) {
      warn(observer, `Waiting for ${describeLock(outcome)}`);
      told = true;
    }
    await sleep(Math.min(10 * 1.5 ** tries, LONGEST_PAUSE_MS, deadline - Date.now() + 1) * (0.5 + Math.random() / 2));
  }
}
