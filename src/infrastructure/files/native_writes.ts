// The C library's calls that change files, for a process that makes hundreds of small ones. Linux only.
// None says why it fails: its caller then tries Deno's way, which does.
import { encodeText } from "../../domain/common/text.ts";
import { once } from "../../domain/common/values.ts";
import { C_LIBRARY } from "./c_functions.ts";
import { CLOSE_ON_EXEC, cPath, type CString, FROM_WORKING_FOLDER, isBusy, libc } from "./libc.ts";

export const [ONLY_FOLDER, NO_LINK] = Deno.build.arch === "aarch64" ? [0x4000, 0x8000] : [0x10000, 0x20000];
const TO_WRITE = 0x1 | 0x40 | CLOSE_ON_EXEC | NO_LINK;

export const nativeWrites = once(() =>
  libc() && {
    close: libc()!.close,
    ...Deno.dlopen(C_LIBRARY, {
      mkdirat: { parameters: ["i32", "buffer", "u32"], result: "i32" },
      openat: { parameters: ["i32", "buffer", "i32", "u32"], result: "i32" },
      write: { parameters: ["i32", "buffer", "u32"], result: "i32" },
      renameat: { parameters: ["i32", "buffer", "i32", "buffer"], result: "i32" },
      linkat: { parameters: ["i32", "buffer", "i32", "buffer", "i32"], result: "i32" },
      getxattr: { parameters: ["buffer", "buffer", "pointer", "u32"], result: "i32" },
      unlinkat: { parameters: ["i32", "buffer", "i32"], result: "i32" },
    }).symbols,
  }
);

const encoder = new TextEncoder();
const scratch = new Uint8Array(8192);

/** Fills a file that is empty or absent, and says whether all went well. */
export function fillFile(folder: number, path: CString, content: string | Uint8Array): boolean {
  const c = nativeWrites()!;
  const file = c.openat(folder, path, TO_WRITE, 0o666);
  if (file < 0) return false;
  const isWhole = writeWhole(file, content);
  return c.close(file) === 0 && isWhole;
}

export function writeWhole(file: number, content: string | Uint8Array): boolean {
  if (typeof content === "string" && 3 * content.length > scratch.length) content = encodeText(content);
  const length = typeof content === "string" ? encoder.encodeInto(content, scratch).written : content.length;
  const bytes = typeof content === "string" ? scratch : content as Uint8Array<ArrayBuffer>;
  return !length || nativeWrites()!.write(file, bytes, length) === length;
}

/** For a name that nobody else would use. Gives `false`, and leaves no file, if it does not write one. */
export function quickCreate(path: string, content: string | Uint8Array): boolean {
  if (!isBusy() || content.length > scratch.length || path.includes("\0")) return false;
  if (fillFile(FROM_WORKING_FOLDER, cPath(path), content)) return true;
  quickRemove(path);
  return false;
}

/** Whether it has made this folder, whose parent must be there. */
export function quickFolder(path: string): boolean {
  return isBusy() && !path.includes("\0") && nativeWrites()!.mkdirat(FROM_WORKING_FOLDER, cPath(path), 0o777) === 0;
}

/** Whether it has removed a file or a link of this name. */
export function quickRemove(path: string): boolean {
  return isBusy() && !path.includes("\0") && nativeWrites()!.unlinkat(FROM_WORKING_FOLDER, cPath(path), 0) === 0;
}
