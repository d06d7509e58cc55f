import { ifPresent } from "./disk_reader.ts";
import { cPath, fittingLibc, FROM_WORKING_FOLDER, libc, plainLibc, TO_READ, wasAbsent } from "./libc.ts";

/**
 * A number that changes whenever a file, or a folder's list, does. It is 0 if the last change is so recent that another
 * could follow within the same tick of the clock, and look the same.
 */
export type Stamp = number;

/**
 * Any change moves the time of the last one forward. The inode and size tell apart files that were made in one tick and
 * swapped since. It is a number because making text would take a tenth of a large query's time.
 */
function stamp(seconds: number, nanos: number, inode: number, size: number, now: number): Stamp {
  // Deno, like some file systems, gives the time in whole seconds.
  if (now - seconds * 1000 - nanos / 1e6 <= (nanos ? 50 : 2500)) return 0;
  return (seconds % 8e6) * 1e9 + nanos + (inode * 1009 + size) % 999_999_937 + 1;
}

export function stampOf({ ctime, size, ino }: Deno.FileInfo, now: number = Date.now()): Stamp {
  const changed = ctime?.getTime() ?? now;
  return stamp(Math.floor(changed / 1000), (changed % 1000) * 1e6, ino ?? 0, size, now);
}

const WORTH_QUICK_CALLS = 500;
const WANTS_CTIME_INODE_SIZE = 0x80 | 0x100 | 0x200;
/** Places in `struct statx`, which is the same on every architecture, counted in 32-bit words. */
const [MASK, INODE, SIZE, CTIME_SECONDS, CTIME_NANOS] = [0, 8, 10, 24, 26];

const words = new Uint32Array(64);
const struct = new Uint8Array(words.buffer);

/** Of what `statx` has just given. */
function stampInWords(now: number): Stamp | undefined {
  const isWhole = (words[MASK] & WANTS_CTIME_INODE_SIZE) === WANTS_CTIME_INODE_SIZE;
  return isWhole ? stamp(words[CTIME_SECONDS], words[CTIME_NANOS], words[INODE], words[SIZE], now) : undefined;
}

/** Of what the path leads to, where that can be had at next to no cost. `undefined` tells nothing. */
export function quickStamp(path: string): Stamp | undefined {
  const [c, now] = [fittingLibc(), Date.now()];
  return c?.statx(FROM_WORKING_FOLDER, cPath(path), 0, WANTS_CTIME_INODE_SIZE, struct) === 0
    ? stampInWords(now)
    : undefined;
}

/**
 * The stamps of tens of thousands of paths below one folder. On Linux they come straight from `statx`, which takes half
 * the time of Deno's call, and knows the time of a change exactly.
 */
export class Stamps {
  readonly #descriptor: number;
  readonly #statx?: NonNullable<ReturnType<typeof plainLibc>>["statx"];

  /** `count` is about how many will be asked for. What has changed since shortly before `now` has the stamp 0. */
  constructor(private readonly folder: string, count = Infinity, private readonly now = Date.now()) {
    const c = count >= WORTH_QUICK_CALLS ? libc() : plainLibc();
    this.#statx = c?.statx;
    this.#descriptor = c?.open(cPath(folder), TO_READ) ?? -1;
  }

  /** Of `name` in the folder, or of `name/number/file`. `undefined` if nothing is there. */
  of(name: string, number?: number, file?: string): Stamp | undefined {
    const path = file ? cPath(name, "" + number, file) : cPath(name);
    const failed = this.#statx?.(this.#descriptor, path, 0, WANTS_CTIME_INODE_SIZE, struct);
    if (failed && wasAbsent()) return undefined;
    const quick = failed === 0 ? stampInWords(this.now) : undefined;
    if (quick !== undefined) return quick;
    const info = ifPresent(() => Deno.statSync(`${this.folder}/${file ? `${name}/${number}/${file}` : name}`));
    return info && stampOf(info, this.now);
  }

  close(): void {
    if (this.#descriptor >= 0) plainLibc()?.close(this.#descriptor);
  }
}

/** For work that does not wait. The last two are as for the constructor. */
export function withStamps<T>(folder: string, work: (stamps: Stamps) => T, count?: number, now?: number): T {
  const stamps = new Stamps(folder, count, now);
  try {
    return work(stamps);
  } finally {
    stamps.close();
  }
}
