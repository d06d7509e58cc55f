import { errnoOf, messageOf } from "../../domain/common/errors.ts";
import { fnv1a } from "../../domain/common/hash.ts";
import { isoTime } from "../../domain/common/iso_time.ts";
import { type Observer, warn } from "../../domain/common/log.ts";
import { after } from "../../domain/common/timers.ts";
import { jsonOrUndefined, once } from "../../domain/common/values.ts";
import type { LockInfo } from "../../domain/datastores/locks.ts";
import { checkValue } from "../../domain/schemas/json_schema.ts";
import { record, TEXT, TIME } from "../../domain/schemas/shapes.ts";
import { ifPresent, ioError, smallText } from "../files/disk_reader.ts";
import { onExit } from "../files/on_exit.ts";
import type { SafeWriter } from "../files/safe_writer.ts";
import { isAlive } from "../processes/process_table.ts";

const TTL_MS = 30_000;
const NOT_FLUSHED = { cache: true };
const LOCK_INFO = record({
  hostname: TEXT,
  pid: { type: "integer" },
  acquiredAt: TIME,
  ttlMs: { type: "number" },
});

/** A lock file as someone else sees it. */
export interface Sighting {
  path: string;
  text: string;
  /** Absent if the file is unreadable. */
  info?: LockInfo;
  stale: boolean;
}

export function inspectLock(path: string): Sighting | undefined {
  const text = lockText(path);
  if (text === undefined) return undefined;
  const parsed = jsonOrUndefined(text) ?? null;
  if (checkValue(LOCK_INFO, parsed).length) {
    const changed = ifPresent(() => Deno.statSync(path))?.mtime?.getTime() ?? Date.now();
    return { path, text, stale: Date.now() - changed > TTL_MS };
  }
  const info = parsed as LockInfo;
  const expired = Date.parse(info.acquiredAt) + info.ttlMs < Date.now();
  const isHere = info.hostname === Deno.hostname();
  return { path, text, info, stale: (isHere && !isAlive(info.pid)) || (expired && !(isHere && isPinned(path))) };
}

/**
 * A method that blocks, say in `outputSync`, keeps its lock from being renewed. So a holder also keeps the system's
 * lock on the file, which lasts exactly as long as its process.
 */
function pin(path: string): Deno.FsFile | undefined {
  const file = ifPresent(() => Deno.openSync(path));
  if (file) flock(file, false);
  return file;
}

function isPinned(path: string): boolean {
  const file = ifPresent(() => Deno.openSync(path));
  try {
    return file !== undefined && !flock(file, true);
  } finally {
    file?.close();
  }
}

export function flock(file: Deno.FsFile, exclusive: boolean): boolean {
  try {
    return file.tryLockSync(exclusive);
  } catch (error) {
    // Where the file system has no such locks, expiry alone decides.
    if (errnoOf(error)) return true;
    throw error;
  }
}

const userName = once((): string => {
  const account = (): string | undefined =>
    new RegExp(`^([^:]+):[^:]*:${Deno.uid()}:`, "m").exec(lockText("/etc/passwd") ?? "")?.[1];
  return Deno.env.get("USER") || Deno.env.get("LOGNAME") || account() || "unknown";
});

/** `""` for one that is there and cannot be read, such as another user's. */
function lockText(path: string): string | undefined {
  try {
    return smallText(path);
  } catch (error) {
    if (errnoOf(error) === "EACCES" || errnoOf(error) === "EISDIR") return "";
    throw ioError("read", path, error);
  }
}

export function ownLockInfo(nonce: string): LockInfo {
  const hostname = Deno.hostname();
  const holder = `${userName()}@${hostname}`;
  return { holder, hostname, pid: Deno.pid, acquiredAt: isoTime(), ttlMs: TTL_MS, nonce };
}

function ownInfo(nonce: string): string {
  return JSON.stringify(ownLockInfo(nonce), null, 2);
}

/** Takes the lock, which is then renewed until the returned function releases it; or says who is in the way. */
export function tryLock(path: string, writer: SafeWriter, observer: Observer): (() => void) | Sighting {
  const nonce = crypto.randomUUID();
  while (!writer.create(path, ownInfo(nonce), NOT_FLUSHED)) {
    const seen = inspectLock(path);
    if (seen && !(seen.stale && clearStale(seen, writer, observer))) return seen;
    // What has the name and cannot be read is a dangling symlink.
    if (!seen && ifPresent(() => Deno.lstatSync(path))?.isSymlink) writer.remove(path, NOT_FLUSHED);
  }

  let pinned = pin(path);
  const isOurs = (): boolean => lockText(path)?.includes(nonce) ?? false;
  const renew = (): void => {
    try {
      if (!isOurs()) return warn(observer, `The lock ${path} was taken over by another process`);
      writer.write(path, ownInfo(nonce), NOT_FLUSHED);
      pinned?.close();
      pinned = pin(path);
    } catch (error) {
      warn(observer, `Cannot renew a lock: ${messageOf(error)}`);
    }
    stopRenewing = after(TTL_MS / 3, renew);
  };
  let stopRenewing = after(TTL_MS / 3, renew);
  const release = (): void => {
    stopRenewing();
    revoke();
    if (isOurs()) writer.remove(path, NOT_FLUSHED);
    pinned?.close();
    pinned = undefined;
  };
  const revoke = onExit(release);
  return release;
}

/**
 * Several takers may see one stale lock, and the slower must not remove the lock that the faster has made since. So
 * removal happens under a second lock, named for what was seen, and only if the file still holds that.
 */
function clearStale(seen: Sighting, writer: SafeWriter, observer: Observer): boolean {
  const guard = tryLock(`${seen.path}.${fnv1a(seen.text)}`, writer, observer);
  if (typeof guard !== "function") return false;
  try {
    const now = inspectLock(seen.path);
    if (now?.stale && now.text === seen.text) writer.remove(seen.path, NOT_FLUSHED);
    return true;
  } finally {
    guard();
  }
}
