// A run writes half a dozen small documents. The library's writer takes a tenth of Deno's start to warm up for them.
import type { Fields } from "../common/values.ts";

/** What YAML 1.1 or 1.2 reads as something other than text: null, a boolean, a number, a time or a merge. */
const NOT_TEXT =
  /^(~|null|true|false|y|n|yes|no|on|off|<<|=|[-+]?(\.inf|\.nan|0x[\da-f_]+|0[ob][\d_]+|[\d_:]*\.?[\d_]*(e[-+]?\d+)?)|\d{4}-\d\d?-\d\d?([t ].*)?)$/i;
const NOT_PLAIN = /^[\s\-?:,[\]{}#&*!|>'"%@`]|^\.\.\.|^\/\/|: |:$| #|\s$|[^\S ]/;
/** What can only be written as an escape. */
// deno-lint-ignore no-control-regex
const UNPRINTABLE = /[\0-\x09\x0b-\x1f\x7f-\xa0\u2028\u2029\ufeff\ufffe\uffff]/;
/** Most text is like this, and none of it can be taken for anything else. */
const PLAIN_WORD =
  /^(?:[a-df-z][\w/.-]{5,}|[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}|(?!0b)\d*(?:e\d*)?[a-df][\da-f]{40,})$/;
const ISO_TIME = /^\d{4}-\d\d-\d\dT[\d:.]+Z$/;
/** On megabytes, those two would overflow the stack. */
const LONGEST_WORD = 200;
/** Longer keys must be announced by `?`. */
const LONGEST_KEY = 1000;
/** The same keys, tags and ids come in one record after another. */
const [LONGEST_RECENT, MOST_RECENT] = [40, 2000];
const recent = new Map<string, string>();

/** JSON data as block-style YAML that readers of YAML 1.1 take the same way. Keys without a value are left out. */
export function toYaml(value: unknown): string {
  return `${blockOf(value, "") ?? scalar(value, "  ")}\n`;
}

/** `undefined` for what goes on the line of its key. The first line has no indent. */
function blockOf(value: unknown, indent: string): string | undefined {
  if (typeof value !== "object" || value === null || value instanceof Date) return undefined;
  const inner = `${indent}  `;
  const between = `\n${indent}`;
  let text = "";
  if (Array.isArray(value)) {
    for (const item of value) text += `${text && between}- ${blockOf(item, inner) ?? scalar(item, inner)}`;
    return text || undefined;
  }
  for (const key of Object.keys(value)) {
    const item = (value as Fields)[key];
    if (item === undefined || typeof item === "function") continue;
    const name = recent.get(key) ?? oneLine(key);
    const block = typeof item === "object" ? blockOf(item, inner) : undefined;
    text += (text && between) + (name.length > LONGEST_KEY ? `? ${name}${between}` : name) +
      (block === undefined ? `: ${scalar(item, inner)}` : `:\n${inner}${block}`);
  }
  return text || undefined;
}

function scalar(value: unknown, indent: string): string {
  if (typeof value === "string") return (value.length <= LONGEST_RECENT && recent.get(value)) || textOf(value, indent);
  if (typeof value === "number") return numeral(value);
  if (value instanceof Date) return oneLine(value.toISOString());
  if (typeof value === "object" && value !== null) return Array.isArray(value) ? "[]" : "{}";
  return typeof value === "boolean" || typeof value === "bigint" ? String(value) : "null";
}

function textOf(value: string, indent: string): string {
  const fitsBlock = value.includes("\n") && !/^\s|\n\s*\n$|\n +$/.test(value) && isPrintable(value);
  if (!fitsBlock) return oneLine(value);
  const lines = value.replace(/\n$/, "").split("\n").map((line) => line && indent + line);
  return `${value.endsWith("\n") ? "|" : "|-"}\n${lines.join("\n")}`;
}

function numeral(value: number): string {
  if (value > 0 && Number.isSafeInteger(value)) return `${value}`;
  if (!Number.isFinite(value)) return Number.isNaN(value) ? ".nan" : value < 0 ? "-.inf" : ".inf";
  return Object.is(value, -0) ? "-0.0" : String(value).replace(/^(-?\d)e/, "$1.0e");
}

function oneLine(text: string): string {
  const line = spelled(text);
  if (recent.size > MOST_RECENT) recent.clear();
  // Text with a line break is written in another way as a value than as a key.
  if (text.length <= LONGEST_RECENT && !text.includes("\n")) recent.set(text, line);
  return line;
}

function spelled(text: string): string {
  const isShort = text.length <= LONGEST_WORD;
  if (isShort && PLAIN_WORD.test(text)) return text;
  if (isShort && ISO_TIME.test(text)) return `'${text}'`;
  if (!text.includes("\n") && isPrintable(text)) {
    return NOT_PLAIN.test(text) || NOT_TEXT.test(text.slice(0, 1000)) ? `'${text.replaceAll("'", "''")}'` : text;
  }
  const escape = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify(text).replace(new RegExp(UNPRINTABLE, "g"), escape);
}

function isPrintable(text: string): boolean {
  return !UNPRINTABLE.test(text) && text.isWellFormed();
}
