// The single steps of which a safe write is made. None checks a boundary or notes what is to be synced.
import { errnoOf } from "../../domain/common/errors.ts";
import { encodeText } from "../../domain/common/text.ts";
import { ifPresent } from "./disk_reader.ts";
import { isLoneFile } from "./libc.ts";
import { quickRemove } from "./native_writes.ts";
import { release } from "./spent_bytes.ts";

export function writeAll(target: { writeSync(bytes: Uint8Array): number }, bytes: Uint8Array): void {
  for (let written = 0; written < bytes.length;) written += target.writeSync(bytes.subarray(written));
}

export function writeText(target: { writeSync(bytes: Uint8Array): number }, text: string): void {
  const bytes = encodeText(text);
  writeAll(target, bytes);
  release(bytes);
}

export function temporaryIn(folder: string): string {
  return `${folder}/.swamp-${crypto.randomUUID()}.tmp`;
}

/** Whether `temporaryIn` could have given this path. */
export function isTemporary(path: string): boolean {
  return /\/\.swamp-[\da-f-]{36}\.tmp$/.test(path);
}

export function removeFile(path: string): void {
  if (!quickRemove(path)) Deno.removeSync(path);
}

export function unlessTaken(operation: () => void): boolean {
  try {
    operation();
    return true;
  } catch (error) {
    if (errnoOf(error) === "EEXIST") return false;
    throw error;
  }
}

/** A few bytes over as many are as atomic as a rename, which would make ext4 write them out at once. */
export function fitsInPlace(path: string, { length }: Uint8Array): boolean {
  const quick = isLoneFile(path, length);
  if (quick !== undefined) return quick;
  const old = ifPresent(() => Deno.lstatSync(path));
  return old !== undefined && old.isFile && old.size === length && old.nlink === 1;
}

export function overwrite(path: string, bytes: Uint8Array): void {
  const file = Deno.openSync(path, { write: true });
  try {
    writeAll(file, bytes);
  } finally {
    file.close();
  }
}

/** Unlike a rename, a hard link fails if the name is taken. Gives `false` on a file system that has none. */
export function tryLink(from: string, to: string): boolean {
  try {
    Deno.linkSync(from, to);
    return true;
  } catch (error) {
    if (errnoOf(error) === "EEXIST") throw error;
    return false;
  }
}

export function linkInPlace(temporary: string, target: string): void {
  if (tryLink(temporary, target)) return removeFile(temporary);
  // Claim the name, then fill it.
  Deno.openSync(target, { write: true, createNew: true }).close();
  Deno.renameSync(temporary, target);
}
