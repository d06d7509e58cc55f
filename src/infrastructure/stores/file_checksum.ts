import { sha256 } from "../../domain/common/hash.ts";
import { lentPieces, release } from "../files/spent_bytes.ts";

/** Web Crypto cannot hash in pieces, and node:crypto is slow to load. Past this size, memory matters more. */
const HASH_WHOLE_UP_TO = 16 * 1024 * 1024;

export async function fileChecksum(path: string): Promise<{ size: number; checksum: string }> {
  const { size } = Deno.statSync(path);
  if (size <= HASH_WHOLE_UP_TO) {
    const whole = Deno.readFileSync(path);
    const checksum = await sha256(whole);
    release(whole);
    return { size, checksum };
  }
  const hash = (await import("node:crypto")).createHash("sha256");
  for await (const piece of lentPieces(path)) hash.update(piece);
  return { size, checksum: hash.digest("hex") };
}
