// How the files of a cache become rows.
import { sha256 } from "../../domain/common/hash.ts";
import { DIRECTORIES } from "../../domain/datastores/settings.ts";

/** Content is cut into pieces of this size, and only the last is shorter. An empty file has one. */
export const CHUNK_BYTES = 1 << 20;
const BATCH_BYTES = 4 * CHUNK_BYTES;
const BATCH_CHUNKS = 2000;

/** The provider's own folder in the cache. It goes with the cache, if that is deleted. */
export const STATE = ".postgres";

const IN_ENTRY = /^((?:[^/]+\/)?data\/.+)\/[^/]+\/(?:\d+\/(?:raw|metadata\.yaml)|latest)$/;

/** For a file of a data item, the folder of its model. */
export function homeOf(path: string): string | undefined {
  return IN_ENTRY.exec(path)?.[1];
}

export function isLatest(path: string): boolean {
  return path.endsWith("/latest") && IN_ENTRY.test(path);
}

export function isOfVersion(path: string): boolean {
  return !path.endsWith("/latest") && IN_ENTRY.test(path);
}

/** The namespace, or `""`. No namespace has the name of one of the folders. */
export function spaceOf(path: string): string {
  const [first] = path.split("/", 1);
  return DIRECTORIES.includes(first) ? "" : first;
}

/** The folders that are synced. */
export function topsOf(space: string): string[] {
  return DIRECTORIES.map((folder) => space ? `${space}/${folder}` : folder);
}

/** A file's hash, from those of its chunks. */
export async function hashOfAll(hashes: string[]): Promise<string> {
  return hashes.length === 1 ? hashes[0] : await sha256(hashes.join());
}

/** Groups chunks into what one query carries. */
export function* batches<T extends { length: number }>(chunks: Iterable<T>): Generator<T[]> {
  let [batch, bytes]: [T[], number] = [[], 0];
  for (const chunk of chunks) {
    batch.push(chunk);
    bytes += chunk.length;
    if (bytes < BATCH_BYTES && batch.length < BATCH_CHUNKS) continue;
    yield batch;
    [batch, bytes] = [[], 0];
  }
  if (batch.length) yield batch;
}

/** Where each chunk of these files lies. */
export function* chunksOf<File extends { size: number }>(
  files: File[],
): Generator<{ file: File; n: number; length: number; isLast: boolean }> {
  for (const file of files) {
    for (let [n, left] = [0, file.size]; n === 0 || left > 0; n++, left -= CHUNK_BYTES) {
      yield { file, n, length: Math.min(left, CHUNK_BYTES), isLast: left <= CHUNK_BYTES };
    }
  }
}

/** While this stays the same, a file that is never rewritten need not be read again. */
export function lookOf({ size, mtime, ino }: Deno.FileInfo): string {
  return `${size} ${mtime?.getTime()} ${ino}`;
}
