import { concatBytes } from "../../domain/common/text.ts";
import { memoize } from "../../domain/common/values.ts";

const HEADER = Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 255);
const LAST_BLOCK = Uint8Array.of(3, 0);
/** Twice what deflate can look back over, so that little is lost by compressing this much apart from the rest. */
const LONG = 65_536;

/** A long chunk that comes again, as the same array, is compressed once: a hundred bundles often hold the same SDK. */
export async function gzip(source: AsyncIterable<Uint8Array>): Promise<Uint8Array<ArrayBuffer>> {
  const chunks = await Array.fromAsync(source);
  const long = chunks.filter(({ length }) => length >= LONG);
  if (new Set(long).size < long.length) return await inStretches(chunks);
  // node:zlib takes longer to load than most archives take to compress.
  const whole = new Response(concatBytes(chunks)).body?.pipeThrough(new CompressionStream("gzip"));
  return await new Response(whole).bytes();
}

/** One ordinary gzip stream, put together from stretches that are each compressed alone and end on a byte boundary. */
async function inStretches(chunks: Uint8Array[]): Promise<Uint8Array<ArrayBuffer>> {
  const { constants, crc32, deflateRawSync } = await import("node:zlib");
  const runs: Uint8Array[][] = [[]];
  for (const chunk of chunks) chunk.length < LONG ? runs[runs.length - 1].push(chunk) : runs.push([chunk], []);
  const stretches = runs.map((run) => run.length === 1 ? run[0] : concatBytes(run)).filter(({ length }) => length);
  const deflate = memoize((bytes: Uint8Array) => deflateRawSync(bytes, { finishFlush: constants.Z_SYNC_FLUSH }));
  const trailer = new DataView(new ArrayBuffer(8));
  trailer.setUint32(0, stretches.reduce((checksum, bytes) => crc32(bytes, checksum), 0), true);
  trailer.setUint32(4, stretches.reduce((size, { length }) => size + length, 0), true);
  return concatBytes([HEADER, ...stretches.map(deflate), LAST_BLOCK, new Uint8Array(trailer.buffer)]);
}
