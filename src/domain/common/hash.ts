import { smallSha256 } from "./small_sha256.ts";
import { encodeText } from "./text.ts";

/** Until it has been optimised, our own is slower than Web Crypto even for small content. */
const WHILE_COLD = 8;
let hashed = 0;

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
