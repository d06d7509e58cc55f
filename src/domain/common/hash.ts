import { sha256 as inPlace } from "@noble/hashes/sha2.js";
import { encodeText } from "./text.ts";
import { once } from "./values.ts";

/** Web Crypto is quicker, but works on another thread. For less than this, the trip there takes longer than the hash. */
const WORTH_A_THREAD = 4096;

/** Until it has been optimised, the library is slower than that trip. */
const WHILE_COLD = 8;
let hashed = 0;

const hasher = once(() => ({ fresh: inPlace.create(), used: inPlace.create(), digest: new Uint8Array(32) }));

/** `undefined` for what is better left to `sha256`. */
export function smallSha256(bytes: Uint8Array): string | undefined {
  if (bytes.length >= WORTH_A_THREAD) return undefined;
  // Making a hasher's buffers takes longer than the hash.
  const { fresh, used, digest } = hasher();
  fresh._cloneInto(used).update(bytes).digestInto(digest);
  return digest.toHex();
}

export async function sha256(content: string | Uint8Array): Promise<string> {
  const bytes = typeof content === "string" ? encodeText(content) : content;
  // The digest takes any view of an ArrayBuffer; nothing here hands it a shared one.
  return (++hashed > WHILE_COLD ? smallSha256(bytes) : undefined) ??
    new Uint8Array(await crypto.subtle.digest("SHA-256", bytes as Uint8Array<ArrayBuffer>)).toHex();
}

/** 32-bit FNV-1a as 8 hex digits. */
export function fnv1a(text: string): string {
  let hash = 0x811c9dc5;
  for (let index = 0; index < text.length; index++) hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  return (hash >>> 0).toString(16).padStart(8, "0");
}
