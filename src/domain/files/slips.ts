// The mistakes that people make in YAML and JSON, above all by pasting.
import { type Place, SwampError } from "../common/errors.ts";
import { endOfString } from "../common/json_text.ts";
import { isFields } from "../common/values.ts";

const NO_BREAK_HINT = "Replace each no-break space (U+00A0), as pasted from a web page, by a plain space.";
const COMMENT_HINT = 'Remove the comment, or begin it with "#".';

const CURLY_HINT = 'Replace curly quotes, as a word processor makes them, by straight ones (").';

export class MergeConflict extends SwampError {
  constructor(readonly at: Place, hint = "Keep the side that you want, and remove the lines of <<<, === and >>>.") {
    super("invalid_file", "a merge conflict is not resolved", { place: at, hint });
  }
}

function placeAt(text: string, offset: number, file: string): Place {
  const lines = text.slice(0, offset).split(/\r\n?|\n/);
  return { file, line: lines.length, column: lines[lines.length - 1].length + 1 };
}

/** The parser's complaint, whose `mark` counts from 0, or the slip that is known to cause it. */
export function syntaxError(
  text: string,
  file: string,
  reason: string,
  mark?: { line: number; column: number },
): SwampError {
  const conflict = text.search(/^([<>]{7} |={7}$)/m);
  if (conflict >= 0) return new MergeConflict(placeAt(text, conflict, file));
  const braces = reason.includes("complex keys") ? text.search(/(?<=[:-] )\{\{/) : -1;
  if (braces >= 0) {
    return new SwampError("invalid_file", 'a value begins with "{{"', {
      place: placeAt(text, braces, file),
      hint: "Write an expression as ${{ … }}, or put the value in quotes.",
    });
  }
  const place = { file, line: mark && mark.line + 1, column: mark && mark.column + 1 };
  return new SwampError("invalid_file", reason, { place, hint: syntaxHint(text, reason, mark?.line ?? 0) });
}

function syntaxHint(text: string, reason: string, at: number): string {
  const upTo = text.split(/\r\n?|\n/, at + 1);
  const line = upTo.at(-1) ?? "";
  if (reason.includes("duplicated")) return "Keep one of the two, or join what they hold.";
  if (/non-printable|null byte/.test(reason)) {
    return "Remove the control character there, which an editor may not show.";
  }
  if (/escape|hexadecimal/.test(reason)) return "Put text with backslashes, such as a Windows path, in single quotes.";
  if (line.startsWith("```")) return "Remove the lines of the Markdown code fence.";
  if (/^ *\t/.test(line)) return "Indent with spaces, not tabs.";
  // The parser takes these for text, and only stumbles further on.
  if (upTo.some((earlier) => /(^ *|[:-])\u00a0/.test(earlier))) return NO_BREAK_HINT;
  if (upTo.some((earlier) => /^\s*\/[/*]/.test(earlier))) return COMMENT_HINT;
  if (upTo.some((earlier) => /^ *[–—•] /.test(earlier))) return 'Begin each item of a list with a plain "-".';
  if (/(^ *|[:,[{-] ?)[“‘„]/.test(line)) return CURLY_HINT;
  if (/^[^{[]*: (.*: |[@`%])/.test(line.slice(0, 1000))) return 'Quote a value that holds ": " or begins with "@".';
  return "Correct the syntax there.";
}

/** @throws SwampError for a slip that is valid YAML, and so would be read as something that nobody meant. */
export function assertNoSilentSlip(text: string, value: unknown, file: string): void {
  const refuse = (offset: number, problem: string, hint: string): SwampError =>
    new SwampError("invalid_file", problem, { place: placeAt(text, offset, file), hint });
  // Inside a block of text it is harmless; elsewhere it becomes the start of a key.
  const indented = text.includes("\u00a0") ? text.search(/^ *\u00a0/m) : -1;
  if (indented >= 0 && /[{,]"\u00a0[^"]*":/.test(JSON.stringify(value) ?? "")) {
    throw refuse(indented, "indented with no-break spaces", NO_BREAK_HINT);
  }
  // Joining files leaves a byte order mark in the middle, and the key that it starts would be ignored as unknown.
  const hidden = isFields(value) && Object.keys(value).find((key) => /^[\ufeff\u200b\u2060]/.test(key));
  if (hidden && text.includes(hidden)) {
    const code = hidden.charCodeAt(0).toString(16).toUpperCase();
    throw refuse(text.indexOf(hidden), `a key begins with an invisible character (U+${code})`, "Type the line anew.");
  }
  const curly = /^\s*[[{]/.test(text) ? /^([\s[]*\{\s*)[“‘„]/.exec(text) : null;
  if (curly) throw refuse(curly[1].length, "a key is in curly quotes", CURLY_HINT);
  const comment = /^\s*[[{]/.test(text) && text.includes('":') ? commentIn(text) : undefined;
  if (comment !== undefined) throw refuse(comment, "JSON has no comments", COMMENT_HINT);
}

/** The offset of a comment in the style of JavaScript, outside strings, YAML's own comments and bare URLs. */
function commentIn(text: string): number | undefined {
  const tokens = /"|'[^'\n]*'|#.*|(?<![:\w/.*])\/[/*]/g;
  for (let match = tokens.exec(text); match; match = tokens.exec(text)) {
    if (match[0].startsWith("/")) return match.index;
    if (match[0] === '"') tokens.lastIndex = endOfString(text, match.index) + 1;
  }
  return undefined;
}
