// The C library's calls on files, for the loops where Deno's own are most of the work. Linux only.
import { once } from "../../domain/common/values.ts";

export const libc = once(() =>
  Deno.build.os !== "linux" ? undefined : Deno.dlopen("libc.so.6", {
    open: { parameters: ["buffer", "i32"], result: "i32" },
    close: { parameters: ["i32"], result: "i32" },
    statx: { parameters: ["i32", "buffer", "i32", "u32", "buffer"], result: "i32", optional: true },
    __errno_location: { parameters: [], result: "pointer" },
  }).symbols
);

const encoder = new TextEncoder();
const name = new Uint8Array(4097);

/** The path as C takes it, in a buffer that the next call overwrites. One that is too long stays too long. */
export function cPath(path: string): Uint8Array<ArrayBuffer> {
  name[Math.min(encoder.encodeInto(path, name).written, name.length - 1)] = 0;
  return name;
}

const [FROM_WORKING_FOLDER, NO_FOLLOW, ENOENT] = [-100, 0x100, 2];
/** Opening the library pays from about here on. */
const WORTH_OPENING = 100;
let asked = 0;
const scratch = once(() => ({
  struct: new Uint8Array(256),
  errno: new Int32Array(Deno.UnsafePointerView.getArrayBuffer(libc()!.__errno_location()!, 4)),
}));

/**
 * `true` only if nothing has this name, not even a dangling link; `false` tells nothing. Deno says so with an exception,
 * which takes ten times as long.
 */
export function surelyAbsent(path: string): boolean {
  const statx = ++asked > WORTH_OPENING && libc()?.statx;
  if (!statx || path.includes("\0")) return false;
  const { struct, errno } = scratch();
  return statx(FROM_WORKING_FOLDER, cPath(path), NO_FOLLOW, 0, struct) !== 0 && errno[0] === ENOENT;
}
