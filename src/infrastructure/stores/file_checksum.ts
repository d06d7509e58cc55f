import { sha256 } from "../../domain/common/hash.ts";
import { spend } from "../files/spent_bytes.ts";

/** Web Crypto cannot hash in pieces, and node:crypto is slow to load. Past this size, memory matters more. */
const HASH_WHOLE_UP_TO = 16 * 1024 * 1024;

export async function fileChecksum(path: string): Promise<{ size: number; checksum: string }> {
  const { size } = Deno.statSync(path);
  if (size <= HASH_WHOLE_UP_TO) return { size, checksum: await sha256(Deno.readFileSync(path)) };
  const hash = (await import("node:crypto")).createHash("sha256");
  for await (const chunk of Deno.openSync(path).readable) {
    hash.update(chunk);
    await spend(chunk.length);
  }
  return { size, checksum: hash.digest("hex") };
}
