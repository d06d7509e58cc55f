import { SwampError } from "../common/errors.ts";
import { encodeText, utf8OrUndefined } from "../common/text.ts";

const NEWLINE = 10;
const MIB = 1024 * 1024;
/** The most bytes in a definition, a workflow, a manifest or a settings file. */
export const DOCUMENT_LIMIT = 8 * MIB;
/** The most bytes in an input file or on stdin. */
export const INPUT_LIMIT = 64 * MIB;

export function tooLarge(file: string, limit: number): SwampError {
  return new SwampError("invalid_file", `larger than the limit of ${limit / MIB} MiB`, {
    place: { file },
    hint: "Split it, or keep the bulk in a file of its own and pass that file's path.",
  });
}

/**
 * Text as people save it: UTF-8 with or without a byte order mark, or UTF-16 with one. Line ends are left alone.
 * @throws SwampError for any other encoding.
 */
export function decodeText(bytes: Uint8Array, file: string): string {
  const refuse = (problem: string, line?: number): SwampError =>
    new SwampError("invalid_file", problem, { place: { file, line }, hint: "Save it as UTF-8." });
  // Only a text that begins with one of these bytes can have a mark that is not UTF-8's.
  const start = bytes[0] === 0 || bytes[0] >= 254 ? Array.from(bytes.subarray(0, 4)).join() : "";
  if (start === "255,254,0,0" || start === "0,0,254,255") throw refuse("its encoding is UTF-32, which is not read");
  const utf16 = start.startsWith("255,254") ? "utf-16le" : start.startsWith("254,255") ? "utf-16be" : undefined;
  if (utf16) {
    try {
      return new TextDecoder(utf16, { fatal: true }).decode(bytes);
    } catch {
      throw refuse("it has a UTF-16 byte order mark, but is not valid in that encoding");
    }
  }
  if (bytes[0] === 0 || bytes[1] === 0) {
    throw refuse("not UTF-8 text; its encoding may be UTF-16 without a byte order mark");
  }
  const text = utf8OrUndefined(bytes);
  if (text !== undefined) return text.replace(/^\ufeff/, "");
  const mended = encodeText(new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes));
  let line = 1;
  for (let at = 0; at < bytes.length && bytes[at] === mended[at]; at++) if (bytes[at] === NEWLINE) line++;
  throw refuse("not valid UTF-8; its encoding may be a legacy one such as Windows-1252", line);
}

/** Never refuses: UTF-16 goes by its mark, and a byte that is no UTF-8 becomes U+FFFD. */
export function decodeLeniently(bytes: Uint8Array): string {
  return new TextDecoder(bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8").decode(bytes);
}

/** Good enough to look for ASCII in: without its zeros, even UTF-16 that has no mark reads so. */
export function searchableText(bytes: Uint8Array | undefined): string {
  return new TextDecoder().decode(bytes).replaceAll("\0", "");
}
