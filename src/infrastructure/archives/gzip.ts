import { constants, crc32, deflateRawSync } from "node:zlib";
import { concatBytes } from "../../domain/common/text.ts";

const HEADER = Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 255);
const LAST_BLOCK = Uint8Array.of(3, 0);
/** Twice what deflate can look back over, so that little is lost by compressing this much apart from the rest. */
const LONG = 65_536;

/**
 * One ordinary gzip stream, put together from stretches that are each compressed alone and end on a byte boundary. So a
 * long chunk that comes again, as the same array, costs only its checksum: a hundred bundles often hold the same SDK.
 */
export async function gzip(chunks: AsyncIterable<Uint8Array>): Promise<Uint8Array<ArrayBuffer>> {
  const deflate = (bytes: Uint8Array): Uint8Array => deflateRawSync(bytes, { finishFlush: constants.Z_SYNC_FLUSH });
  const known = new WeakMap<Uint8Array, Uint8Array>();
  const out: Uint8Array[] = [HEADER];
  const short: Uint8Array[] = [];
  const flush = (): unknown => short.length && out.push(deflate(concatBytes(short.splice(0))));
  let [checksum, size] = [0, 0];
  for await (const chunk of chunks) {
    if (!chunk.length) continue;
    checksum = crc32(chunk, checksum);
    size += chunk.length;
    if (chunk.length < LONG) short.push(chunk);
    else {
      flush();
      const deflated = known.get(chunk) ?? deflate(chunk);
      known.set(chunk, deflated);
      out.push(deflated);
    }
  }
  flush();
  const trailer = new DataView(new ArrayBuffer(8));
  trailer.setUint32(0, checksum, true);
  trailer.setUint32(4, size, true);
  return concatBytes([...out, LAST_BLOCK, new Uint8Array(trailer.buffer)]);
}
