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

const [FROM_WORKING_FOLDER, NO_FOLLOW, WANTS_TYPE, ENOENT] = [-100, 0x100, 1, 2];
/** The upper half of this byte of `struct statx` is the type of the file. */
const TYPE_BYTE = 29;
const KINDS: Record<number, "file" | "folder" | undefined> = { 8: "file", 4: "folder" };
/** Opening the library pays from about here on. */
const WORTH_OPENING = 100;
let asked = 0;
const scratch = once(() => ({
  struct: new Uint8Array(256),
  errno: new Int32Array(Deno.UnsafePointerView.getArrayBuffer(libc()!.__errno_location()!, 4)),
}));

/**
 * What has this name, if that is quickly told. `undefined` tells nothing, and is the answer for a link. Deno takes three
 * times as long to say that something is there, and ten times to say with an exception that nothing is.
 */
export function glance(path: string): "file" | "folder" | "absent" | undefined {
  const statx = ++asked > WORTH_OPENING && libc()?.statx;
  if (!statx || path.includes("\0")) return undefined;
  const { struct, errno } = scratch();
  if (statx(FROM_WORKING_FOLDER, cPath(path), NO_FOLLOW, WANTS_TYPE, struct) === 0) {
    return KINDS[struct[TYPE_BYTE] >> 4];
  }
  return errno[0] === ENOENT ? "absent" : undefined;
}
