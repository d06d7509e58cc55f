// The C library's calls on files, where Deno's own would be most of the work. Linux only.
// Each function here may give `undefined`, which tells nothing: the caller then asks Deno, whose errors say why.
import { once } from "../../domain/common/values.ts";
import type { FolderEntry } from "../../domain/files/file_system.ts";
import { C_LIBRARY, intFunctions, viewFrom } from "./c_functions.ts";

const BASIC = { open: ["buffer", "i32"], close: ["i32"], statx: ["i32", "buffer", "i32", "u32", "buffer"] } as const;

/** Quick to open, for the few calls of a short command. `undefined` where the C library cannot be used at all. */
export const plainLibc = once(() => {
  // A program that uses us as a library need not allow it, and is not asked to.
  const isAllowed = Deno.build.os === "linux" && Deno.permissions.querySync({ name: "ffi" }).state === "granted";
  const place = isAllowed && viewFrom("__errno_location", []);
  if (!place) return undefined;
  errno = new Int32Array(place.getArrayBuffer(4));
  return intFunctions(BASIC);
});

/** The same functions, quick to call. */
export const libc = once(() =>
  plainLibc() && Deno.dlopen(C_LIBRARY, {
    open: { parameters: BASIC.open, result: "i32" },
    close: { parameters: BASIC.close, result: "i32" },
    statx: { parameters: BASIC.statx, result: "i32" },
  }).symbols
);

/** Apart from the others, because each function takes a quarter of a millisecond to open. */
const more = once(() => ({
  ...libc()!,
  ...Deno.dlopen(C_LIBRARY, {
    pread: { parameters: ["i32", "buffer", "usize", "i64"], result: "i32" },
    getdents64: { parameters: ["i32", "buffer", "usize"], result: "i32", optional: true },
    renameat2: { parameters: ["i32", "buffer", "i32", "buffer", "u32"], result: "i32", optional: true },
  }).symbols,
  decoder: new TextDecoder("utf-8", { ignoreBOM: true }),
}));

/** The thread's own, once the library is open. */
let errno: Int32Array;
/** What the last call gave. */
const bytes = new Uint8Array(32768);
const ROOM = BigInt(bytes.length);
const words = new Uint32Array(bytes.buffer);
const encoder = new TextEncoder();
const name = new Uint8Array(4097);
/** Up to here a loop is quicker than a call of the encoder. */
const SHORT_NAME = 32;

export type CString = Uint8Array<ArrayBuffer>;

/** In a buffer of its own, unlike `cPath`. */
export function cString(text: string): CString {
  return encoder.encode(`${text}\0`);
}

/** A path as C wants it, from one part or three, good until the next call. One that is too long stays so. */
export function cPath(first: string, second?: string, third?: string): CString {
  let end = place(first, 0);
  if (second && third) {
    name[end] = 47;
    name[end = place(second, end + 1)] = 47;
    end = place(third, end + 1);
  }
  name[Math.min(end, name.length - 1)] = 0;
  return name;
}

function place(text: string, start: number): number {
  let index = 0;
  if (text.length <= SHORT_NAME) {
    for (let code; index < text.length && (code = text.charCodeAt(index)) < 128; index++) name[start + index] = code;
  }
  if (index === text.length) return start + index;
  const { read, written } = encoder.encodeInto(text, start ? name.subarray(start) : name);
  return read === text.length ? start + written : name.fill(47).length;
}

export const [FROM_WORKING_FOLDER, CLOSE_ON_EXEC, NO_BLOCKING] = [-100, 0x80000, 0x800];
/** Read only, closed on exec, and not waiting for a pipe's writer. */
export const TO_READ = CLOSE_ON_EXEC | NO_BLOCKING;
const [NO_FOLLOW, WANTS_TYPE_LINKS_SIZE, EXCHANGE, ENOENT] = [0x100, 0x205, 2, 2];
const [NO_PATH, OF_DESCRIPTOR] = [new Uint8Array(1), 0x1000];
/** In `struct statx`, by 32-bit words. The type is bits 12 to 15 of the mode. */
const [LINKS, MODE, SIZE] = [4, 7, 10];
/** In `struct linux_dirent64`, by bytes. */
const [ENTRY_LENGTH, ENTRY_TYPE, ENTRY_NAME] = [16, 18, 19];
const KINDS: Record<number, FolderEntry["kind"] | undefined> = { 8: "file", 4: "folder", 10: "symlink" };
/** Opening the functions that are quick to call pays from about here on. */
const WORTH_OPENING = 100;
let asked = 0;

/** Whether this process asks often enough for those to be open. */
export function isBusy(): boolean {
  return asked > WORTH_OPENING && libc() !== undefined;
}

/** Whichever of `libc` and `plainLibc` pays by now. */
export function fittingLibc(): ReturnType<typeof plainLibc> {
  return isBusy() ? libc() : plainLibc();
}

function callsFor(path: string): ReturnType<typeof more> | undefined {
  return ++asked > WORTH_OPENING && libc() && !path.includes("\0") ? more() : undefined;
}

/** What has this name; `undefined` for a link. Deno takes three times as long to say that something is there. */
export function glance(path: string): "file" | "folder" | "absent" | undefined {
  asked++;
  return look(path);
}

/** `false` tells nothing. For use before a call of Deno's, whose exception would take ten times as long. */
function isAbsent(path: string): boolean {
  return look(path) === "absent";
}

function look(path: string): ReturnType<typeof glance> {
  const c = fittingLibc();
  if (!c || path.includes("\0")) return undefined;
  if (c.statx(FROM_WORKING_FOLDER, cPath(path), NO_FOLLOW, WANTS_TYPE_LINKS_SIZE, bytes)) {
    return wasAbsent() ? "absent" : undefined;
  }
  const kind = KINDS[words[MODE] >> 12 & 15];
  return kind === "symlink" ? undefined : kind;
}

/** Whether this is a file of that size which has no other name. */
export function isLoneFile(path: string, size: number): boolean | undefined {
  const seen = glance(path);
  if (seen !== "file") return seen && false;
  return words[LINKS] === 1 && words[SIZE] === size && words[SIZE + 1] === 0;
}

/** `false` tells nothing. */
export function hasSubfolders(path: string): boolean {
  return glance(path) === "folder" && words[LINKS] > 2;
}

/** Whether the open file is a plain one with no other name. */
export function isLone(file: number): boolean {
  return more().statx(file, NO_PATH, OF_DESCRIPTOR, WANTS_TYPE_LINKS_SIZE, bytes) === 0 && words[LINKS] === 1 &&
    KINDS[words[MODE] >> 12 & 15] === "file";
}

/** Why the last call failed is that a path led nowhere. */
export function wasAbsent(): boolean {
  return errno[0] === ENOENT;
}

/** The text of a small file, or `null` if there is none. */
export function quickText(path: string): string | null | undefined {
  const read = quickBytes(path);
  return read && more().decoder.decode(read);
}

/**
 * The bytes of anybody's small file, or `null` if there is none. A pipe, which must be opened only once, or a file of
 * `/proc` tells nothing.
 */
export function quickRead(path: string): Uint8Array | null | undefined {
  const seen = look(path);
  if (seen !== "file" || !isBusy()) return seen === "absent" ? null : undefined;
  const size = words[SIZE];
  const read = size < bytes.length && quickBytes(path);
  return read && read.length === size ? read.slice() : undefined;
}

/** In a buffer that the next call overwrites. */
function quickBytes(path: string): Uint8Array | null | undefined {
  const c = callsFor(path);
  if (!c) return isAbsent(path) ? null : undefined;
  const file = c.open(cPath(path), TO_READ);
  if (file < 0) return wasAbsent() ? null : undefined;
  const read = bytesOf(file);
  c.close(file);
  return read;
}

export function textOf(file: number): string | undefined {
  const read = bytesOf(file);
  return read && more().decoder.decode(read);
}

function bytesOf(file: number): Uint8Array | undefined {
  const length = more().pread(file, bytes, ROOM, 0n);
  return length < 0 || length === bytes.length ? undefined : bytes.subarray(0, length);
}

/** What is in a folder, in no order, if all its names are ASCII. Deno takes several times as long for each. */
export function quickList(folder: string): FolderEntry[] | undefined {
  const c = callsFor(folder);
  if (!c) return isAbsent(folder) ? [] : undefined;
  const open = c.open(cPath(`${folder}/`), TO_READ);
  if (open < 0) return wasAbsent() ? [] : undefined;
  const entries: FolderEntry[] = [];
  const isWhole = everyEntry(open, (at) => addEntry(at, entries));
  c.close(open);
  return isWhole ? entries : undefined;
}

/** Whether the open folder is known to have no name that is a greater number. */
export function hasNoneAbove(folder: number, most: number): boolean {
  return everyEntry(folder, (at) => {
    let number = 0, place = at + ENTRY_NAME;
    while (bytes[place] >= 48 && bytes[place] <= 57) number = 10 * number + bytes[place++] - 48;
    return number <= most || bytes[place] !== 0;
  });
}

/** `test` gets the place of each in `bytes`. */
function everyEntry(folder: number, test: (at: number) => boolean): boolean {
  const { getdents64 } = more();
  for (let length; (length = getdents64?.(folder, bytes, ROOM) ?? -1);) {
    if (length < 0) return false;
    for (let at = 0; at < length; at += bytes[at + ENTRY_LENGTH] | bytes[at + ENTRY_LENGTH + 1] << 8) {
      if (!test(at)) return false;
    }
  }
  return true;
}

function addEntry(at: number, entries: FolderEntry[]): boolean {
  let name = "";
  for (let place = at + ENTRY_NAME; bytes[place]; place++) {
    if (bytes[place] > 127) return false;
    name += String.fromCharCode(bytes[place]);
  }
  const kind = KINDS[bytes[at + ENTRY_TYPE]];
  if (kind && name !== "." && name !== "..") entries.push({ name, kind });
  return kind !== undefined;
}

/** Lets two files change names in one step, and says whether they have. */
export function swapFiles(one: string, other: string): boolean {
  if (!isBusy() || glance(other) !== "file") return false;
  return more().renameat2?.(FROM_WORKING_FOLDER, cString(one), FROM_WORKING_FOLDER, cPath(other), EXCHANGE) === 0;
}
