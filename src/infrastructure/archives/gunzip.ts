import { createReadStream } from "node:fs";
import { createGunzip } from "node:zlib";
import { ARCHIVE_LIMITS } from "../../domain/packaging/archives.ts";
import { pastLimit } from "../../domain/packaging/entries.ts";
import { spend } from "../files/spent_bytes.ts";

/** Besides its content, an entry has headers and padding. */
const MOST_BYTES = ARCHIVE_LIMITS.unpacked + ARCHIVE_LIMITS.entries * 4096;

/** `DecompressionStream` unpacks each piece whole, which may be a thousand times its size. zlib waits for its reader. */
export function gunzipFile(path: string): ReadableStream<Uint8Array> {
  return ReadableStream.from(piecesOf(path));
}

async function* piecesOf(path: string): AsyncGenerator<Uint8Array> {
  const [file, gunzip] = [createReadStream(path), createGunzip({ chunkSize: 65_536 })];
  file.on("error", (error) => gunzip.destroy(error));
  let size = 0;
  try {
    for await (const piece of file.pipe(gunzip)) {
      if ((size += piece.length) > MOST_BYTES) throw pastLimit("unpacked");
      yield piece;
      await spend(piece.length);
    }
  } finally {
    file.destroy();
  }
}
