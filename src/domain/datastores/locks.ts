import type { ModelRef } from "../data/metadata.ts";

/** The content of a lock file. Other programs read it, so its fields are fixed. */
export interface LockInfo {
  holder: string;
  hostname: string;
  pid: number;
  acquiredAt: string;
  ttlMs: number;
  nonce?: string;
}

/**
 * Turn-taking between processes. Each call waits for its lock, runs the work and releases the lock however the work
 * ends. It rejects with `lock_timeout`, having run nothing, if the wait is too long, and with the signal's reason if
 * that fires first. A remote datastore is pulled before the work and pushed after it.
 */
export interface Locks {
  /** Whether the data is in a cache, where a version's number is only safe to take under its owner's lock. */
  readonly isRemote?: boolean;
  withModel<T>(model: ModelRef, work: () => Promise<T>, signal?: AbortSignal): Promise<T>;
  /** Excludes every model's lock as well. */
  withGlobal<T>(work: () => Promise<T>): Promise<T>;
  /**
   * Held for the moment between seeing that a model's name is free and saving a definition under it. With `shared`, the
   * definition goes into the datastore, so the names that other clones have taken count too.
   */
  withNames<T>(work: () => Promise<T>, options?: { shared?: boolean }): Promise<T>;
  /** Sends a remote datastore what was written under no lock. */
  publish(): Promise<void>;
  /** The pid in the model's lock, if that lock was taken on this machine. */
  localHolder(model: ModelRef): number | undefined;
}

/** On the filesystem, the file of the lock that has no key. */
export const GLOBAL_LOCK_FILE = ".datastore.lock";

export function globalLockKey(namespace?: string): string | undefined {
  return namespace && `.locks/${namespace}.lock`;
}

export function modelLockKey({ type, id }: ModelRef, namespace?: string): string {
  return `${namespace ? `${namespace}/` : ""}data/${type}/${id}/.lock`;
}
