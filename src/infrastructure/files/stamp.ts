// A stamp changes whenever a file, or a folder's list, does. It is `""` if the last change is so recent that another
// could follow within the same tick of the clock, and look the same.
import { once } from "../../domain/common/values.ts";
import { ifPresent } from "./disk_reader.ts";

/** Deno, like some file systems, may give the time of a change in whole seconds. */
function isSettled(changedMs: number, now: number): boolean {
  return now - changedMs > (changedMs % 1000 ? 50 : 2500);
}

export function stampOf({ ctime, mtime, size, ino }: Deno.FileInfo, now: number = Date.now()): string {
  const changed = ctime?.getTime() ?? now;
  return isSettled(changed, now) ? `${changed}:${mtime?.getTime()}:${size}:${ino}` : "";
}

/** For tens of thousands of paths: on Linux it takes half the time, and knows the time of a change exactly. */
export function stampAt(path: string, now: number): string | undefined {
  const stamp = viaStatx()?.(path, now);
  if (stamp !== undefined) return stamp;
  const info = ifPresent(() => Deno.statSync(path));
  return info && stampOf(info, now);
}

const FROM_CURRENT_FOLDER = -100;
const WANTS_CTIME_INODE_SIZE = 0x80 | 0x100 | 0x200;
/** Places in `struct statx`, which is the same on every architecture, counted in 32-bit words. */
const [MASK, INODE, SIZE, CTIME_SECONDS, CTIME_NANOS] = [0, 8, 10, 24, 26];

/** What it gives has no answer where the call fails, for whatever reason. Deno's own call then says why. */
const viaStatx = once((): ((path: string, now: number) => string | undefined) | undefined => {
  if (Deno.build.os !== "linux") return undefined;
  const { statx } = Deno.dlopen("libc.so.6", {
    statx: { parameters: ["i32", "buffer", "i32", "u32", "buffer"], result: "i32", optional: true },
  }).symbols;
  const [encoder, name, words] = [new TextEncoder(), new Uint8Array(4096), new Uint32Array(64)];
  const struct = new Uint8Array(words.buffer);
  return statx
    ? (path, now) => {
      const { written } = encoder.encodeInto(path, name);
      if (written > name.length - 8) return undefined;
      name[written] = 0;
      const failed = statx(FROM_CURRENT_FOLDER, name, 0, WANTS_CTIME_INODE_SIZE, struct);
      if (failed || (words[MASK] & WANTS_CTIME_INODE_SIZE) !== WANTS_CTIME_INODE_SIZE) return undefined;
      if (!isSettled(words[CTIME_SECONDS] * 1000 + words[CTIME_NANOS] / 1e6, now)) return "";
      return `${words[CTIME_SECONDS]}.${words[CTIME_NANOS]}:${words[SIZE]}:${words[INODE]}`;
    }
    : undefined;
});
