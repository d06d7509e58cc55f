import { createGunzip, type Gunzip } from "node:zlib";
import { ARCHIVE_LIMITS } from "../../domain/packaging/archives.ts";
import { pastLimit } from "../../domain/packaging/entries.ts";
import { lentPieces, spend } from "../files/spent_bytes.ts";

/** Besides its content, an entry has headers and padding. */
const MOST_BYTES = ARCHIVE_LIMITS.unpacked + ARCHIVE_LIMITS.entries * 4096;
const PIECE_BYTES = 2 ** 18;

/** `DecompressionStream` unpacks each piece whole, which may be a thousand times its size. zlib waits for its reader. */
export function gunzipFile(path: string): ReadableStream<Uint8Array> {
  return ReadableStream.from(piecesOf(path));
}

async function* piecesOf(path: string): AsyncGenerator<Uint8Array> {
  const gunzip = createGunzip({ chunkSize: PIECE_BYTES });
  feed(gunzip, path).catch((error) => gunzip.destroy(error));
  let size = 0;
  for await (const piece of gunzip) {
    if ((size += piece.length) > MOST_BYTES) throw pastLimit("unpacked");
    yield piece;
    await spend(piece.length);
  }
}

async function feed(gunzip: Gunzip, path: string): Promise<void> {
  for await (const piece of lentPieces(path)) {
    const taken = Promise.withResolvers<unknown>();
    gunzip.once("close", taken.resolve).write(piece, taken.resolve);
    await taken.promise;
    if (gunzip.off("close", taken.resolve).destroyed) return;
  }
  gunzip.end();
}
