// The mistakes that people make in YAML and JSON, above all by pasting.
import { SwampError } from "../common/errors.ts";
import { endOfString } from "../common/json_text.ts";

const NO_BREAK_HINT = "Replace each no-break space (U+00A0), as pasted from a web page, by a plain space.";
const COMMENT_HINT = 'Remove the comment, or begin it with "#".';

/** What to do about a syntax error on this line, which counts from 0. */
export function syntaxHint(text: string, at: number): string {
  const upTo = text.split(/\r\n?|\n/, at + 1);
  const line = upTo.at(-1) ?? "";
  if (line.startsWith("```")) return "Remove the lines of the Markdown code fence.";
  if (/^ *\t/.test(line)) return "Indent with spaces, not tabs.";
  // The parser takes these two for text, and only stumbles further on.
  if (upTo.some((earlier) => /(^ *|[:-])\u00a0/.test(earlier))) return NO_BREAK_HINT;
  if (upTo.some((earlier) => /^\s*\/[/*]/.test(earlier))) return COMMENT_HINT;
  if (/^[^{[]*: (.*: |[@`%])/.test(line.slice(0, 1000))) return 'Quote a value that holds ": " or begins with "@".';
  return "Correct the syntax there.";
}

/** @throws SwampError for a slip that is valid YAML, and so would be read as something that nobody meant. */
export function assertNoSilentSlip(text: string, value: unknown, file: string): void {
  const refuse = (offset: number, problem: string, hint: string): SwampError => {
    const lines = text.slice(0, offset).split(/\r\n?|\n/);
    const place = { file, line: lines.length, column: lines[lines.length - 1].length + 1 };
    return new SwampError("invalid_file", problem, { place, hint });
  };
  // Inside a block of text it is harmless; elsewhere it becomes the start of a key.
  const indented = text.includes("\u00a0") ? text.search(/^ *\u00a0/m) : -1;
  if (indented >= 0 && /[{,]"\u00a0[^"]*":/.test(JSON.stringify(value) ?? "")) {
    throw refuse(indented, "indented with no-break spaces", NO_BREAK_HINT);
  }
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
