// A user's file goes back to disk in the encoding that it came in.
import { encodeText, utf8OrUndefined } from "../common/text.ts";
import { decodeText } from "../files/decode.ts";

const BOM = "\ufeff";

export type Encoding = "utf-8" | "utf-8 with a mark" | "utf-16le" | "utf-16be" | "legacy";

export function encodingOf(bytes: Uint8Array): Encoding {
  const startsWith = (...mark: number[]): boolean => mark.every((byte, index) => bytes[index] === byte);
  if (startsWith(0xff, 0xfe)) return "utf-16le";
  if (startsWith(0xfe, 0xff)) return "utf-16be";
  if (startsWith(0xef, 0xbb, 0xbf)) return "utf-8 with a mark";
  return utf8OrUndefined(bytes) === undefined ? "legacy" : "utf-8";
}

/** As `decodeText`, but prose in an unknown code page is let through, a character for each byte. */
export function decodeProse(bytes: Uint8Array, file: string): string {
  if (encodingOf(bytes) !== "legacy" || bytes.includes(0)) return decodeText(bytes, file);
  return Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
}

/** Undoes `decodeText` and `decodeProse` exactly. */
export function encodeAs(encoding: Encoding, text: string): Uint8Array {
  if (encoding === "utf-8") return encodeText(text);
  if (encoding === "utf-8 with a mark") return encodeText(BOM + text);
  if (encoding === "legacy") return Uint8Array.from(text.replace(/[\u0100-\uffff]/g, "?"), (one) => one.charCodeAt(0));
  const marked = BOM + text;
  const view = new DataView(new ArrayBuffer(marked.length * 2));
  for (let at = 0; at < marked.length; at++) view.setUint16(at * 2, marked.charCodeAt(at), encoding === "utf-16le");
  return new Uint8Array(view.buffer);
}

/** That of the first line. */
export function lineEndOf(text: string): string {
  return /\r?\n/.exec(text)?.[0] ?? "\n";
}
