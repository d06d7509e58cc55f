import { sha256 as inPlace } from "@noble/hashes/sha2.js";
import { encodeText } from "./text.ts";

/** Web Crypto is quicker, but works on another thread. For less than this, the trip there takes longer than the hash. */
const WORTH_A_THREAD = 4096;

export async function sha256(content: string | Uint8Array): Promise<string> {
  const bytes = typeof content === "string" ? encodeText(content) : content;
  if (bytes.length < WORTH_A_THREAD) return inPlace(bytes).toHex();
  // The digest takes any view of an ArrayBuffer; nothing here hands it a shared one.
  return new Uint8Array(await crypto.subtle.digest("SHA-256", bytes as Uint8Array<ArrayBuffer>)).toHex();
}

/** 32-bit FNV-1a as 8 hex digits. */
export function fnv1a(text: string): string {
  let hash = 0x811c9dc5;
  for (let index = 0; index < text.length; index++) hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  return (hash >>> 0).toString(16).padStart(8, "0");
}
