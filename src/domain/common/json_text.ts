// Looks at JSON before it is parsed. By hand, as a regular expression runs out of stack on a string of megabytes.
import { jsonOrUndefined } from "./values.ts";

/** How deep a value from outside may nest. Our own walks recurse, and rely on it. */
export const MAX_DEPTH = 100;

/** The offset of the quote that closes the string opened at `start`, or the text's end. */
export function endOfString(text: string, start: number): number {
  let at = start + 1;
  while (at < text.length && text[at] !== '"') at += text[at] === "\\" ? 2 : 1;
  return at;
}

/** `JSON.parse` has no limit, and spends many seconds and gigabytes on a file of brackets. */
export function nestsTooDeep(text: string): boolean {
  for (let at = 0, depth = 0; at < text.length; at++) {
    const char = text[at];
    if (char === '"') at = endOfString(text, at);
    else if (char === "]" || char === "}") depth--;
    else if ((char === "[" || char === "{") && ++depth > MAX_DEPTH) return true;
  }
  return false;
}

/** About how many values JSON or YAML has: the commas and line ends outside double quotes, a pair counting once. */
export function countSeparators(text: string): number {
  let count = 0;
  for (let at = 0; at < text.length; at++) {
    const char = text[at];
    if (char === '"') at = endOfString(text, at);
    else if (char === "," || ((char === "\n" || char === "\r") && !",\r".includes(text[at - 1]))) count++;
  }
  return count;
}

/** The value of JSON text from outside; `undefined` if it is not JSON or nests too deep. */
export function shallowJson(text: string): unknown {
  return nestsTooDeep(text) ? undefined : jsonOrUndefined(text);
}
