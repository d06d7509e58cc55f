import { basename, dirname, join, resolve } from "pathe";
import { errnoOf, messageOf, SwampError } from "../../domain/common/errors.ts";
import { compareText, concatBytes } from "../../domain/common/text.ts";
import { tooLarge } from "../../domain/files/decode.ts";
import type { FileReader, FolderEntry } from "../../domain/files/file_system.ts";
import { glance, quickList, quickRead, quickText } from "./libc.ts";

const ABSENT = ["ENOENT", "ENOTDIR", "ELOOP", "ENAMETOOLONG"];

/** The result of a file operation, or `undefined` if there is nothing at its path. */
export function ifPresent<T>(operation: () => T): T | undefined {
  // Absence is an exception to Deno, and recording its stack would take longer than the call itself.
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  try {
    return operation();
  } catch (error) {
    if (ABSENT.includes(errnoOf(error) ?? "")) return undefined;
    throw error;
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}

/** Turns an error of the operating system into one for the user. Other errors stay as they are. */
export function ioError(verb: string, path: string, error: unknown): unknown {
  const errno = errnoOf(error);
  if (!errno) return error;
  const hints: Record<string, string> = {
    EACCES: "Check its permissions and its owner.",
    EISDIR: "Name a file, or move the folder out of the way.",
    ENOSPC: "Free some space and try again.",
    EPERM: "Check its permissions and its owner.",
    EROFS: "Work in a copy on a writable disk.",
  };
  const reason = messageOf(error).replace(/ \(os error \d+\).*/s, "");
  return new SwampError("io_error", `Cannot ${verb} ${path}: ${reason}`, { hint: hints[errno] });
}

function reading<T>(path: string, operation: () => T): T | undefined {
  try {
    return ifPresent(operation);
  } catch (error) {
    throw ioError("read", path, error);
  }
}

/** The text of a small file of ours, or `undefined` if there is none. */
export function smallText(path: string): string | undefined {
  const text = quickText(path);
  return text === undefined ? ifPresent(() => Deno.readTextFileSync(path)) : text ?? undefined;
}

/** In no order. */
export function entriesOf(folder: string): FolderEntry[] {
  return quickList(folder) ??
    reading(folder, () =>
      Array.from(Deno.readDirSync(folder), ({ name, isDirectory, isSymlink }): FolderEntry => ({
        name,
        kind: isSymlink ? "symlink" : isDirectory ? "folder" : "file",
      }))) ??
    [];
}

/** The bytes in these files. A missing one has none. */
export function totalSize(paths: string[]): number {
  return paths.reduce((sum, path) => sum + (reading(path, () => Deno.lstatSync(path).size) ?? 0), 0);
}

/** Reads to the end. A pipe or a device has no size to look at first, so the limit is applied on the way. */
export function readAll(
  source: { readSync(buffer: Uint8Array): number | null },
  name: string,
  limit: number,
): Uint8Array {
  const chunks: Uint8Array[] = [];
  for (let total = 0;;) {
    const buffer = new Uint8Array(Math.min(Math.max(4096, total), 65536));
    const length = source.readSync(buffer);
    if (length === null) return concatBytes(chunks);
    total += length;
    if (total > limit) throw tooLarge(name, limit);
    chunks.push(length < buffer.length ? buffer.slice(0, length) : buffer);
  }
}

function resolveLinks(path: string, hops = 0): string {
  const real = ifPresent(() => Deno.realPathSync(path));
  if (real !== undefined) return real;
  // Something on the way is missing. A dangling link still says where a write would land.
  const candidate = join(resolveLinks(dirname(path), hops), basename(path));
  if (hops > 40 || !ifPresent(() => Deno.lstatSync(candidate))?.isSymlink) return candidate;
  return resolveLinks(resolve(dirname(candidate), Deno.readLinkSync(candidate)), hops + 1);
}

export const diskReader: FileReader = {
  read: (path, limit) =>
    reading(path, () => {
      const quick = quickRead(path);
      if (quick === null) return undefined;
      if (quick && quick.length <= (limit ?? Infinity)) return quick;
      if (limit === undefined) return Deno.readFileSync(path);
      using file = Deno.openSync(path);
      return readAll(file, path, limit);
    }),
  readEnd: (path, length) =>
    reading(path, () => {
      using file = Deno.openSync(path);
      file.seekSync(Math.max(0, file.statSync().size - length), Deno.SeekMode.Start);
      return readAll(file, path, Infinity);
    }),
  kind(path) {
    const seen = glance(path);
    if (seen) return seen === "absent" ? undefined : seen;
    const info = reading(path, () => Deno.statSync(path));
    return info && (info.isDirectory ? "folder" : "file");
  },
  list: (folder) => entriesOf(folder).sort((a, b) => compareText(a.name, b.name)),
  resolve: (path) => reading(path, () => resolveLinks(path)) ?? path,
};
