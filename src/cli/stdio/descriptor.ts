// Deno buffers stdout, and when a write to it would block, does not say how much has gone out. The C library does.
import { once } from "../../domain/common/values.ts";

export const IS_MAC = Deno.build.os === "darwin";
export const SYSTEM_LIBRARY = IS_MAC ? "libSystem.B.dylib" : "libc.so.6";
/** `EINTR` and `EAGAIN`. */
export const TRY_AGAIN = [4, IS_MAC ? 35 : 11];
const NAMES: Record<number, string> = { 5: "EIO", 9: "EBADF", 27: "EFBIG", 28: "ENOSPC", 32: "EPIPE" };

const writer = once(() =>
  Deno.dlopen(SYSTEM_LIBRARY, { write: { parameters: ["i32", "buffer", "usize"], result: "isize" } }).symbols
);

/** A view of this thread's `errno`. Getting it may change that. */
export const errnoView: () => Int32Array = once(() => {
  const place = { name: IS_MAC ? "__error" : "__errno_location", parameters: [], result: "pointer" } as const;
  const { symbols } = Deno.dlopen(SYSTEM_LIBRARY, { place });
  return new Int32Array(Deno.UnsafePointerView.getArrayBuffer(symbols.place()!, 4));
});

/** Returns once all is written, however slow the reader; or gives the name of the error that ended it. */
export function writeToDescriptor(descriptor: number, bytes: Uint8Array): string | undefined {
  for (let errno: Int32Array | undefined; bytes.length;) {
    const length = Number(writer().write(descriptor, bytes, BigInt(Math.min(bytes.length, 2 ** 30))));
    if (length >= 0) bytes = bytes.subarray(length);
    else if (!errno) errno = errnoView();
    else if (TRY_AGAIN.includes(errno[0])) pause();
    else return NAMES[errno[0]] ?? `E${errno[0]}`;
  }
  return undefined;
}

/** For when another process that shares a pipe has made it non-blocking. */
export function pause(): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
}
