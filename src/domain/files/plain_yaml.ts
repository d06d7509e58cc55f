// Most files that a command reads are the plainest YAML, for which the library takes longer to warm up than a run to do
// its work. This reads only what can have one meaning, and leaves all else, and every error, to the library.
import type { Fields } from "../common/values.ts";

const UNUSUAL = /[^\n -~\xa1-\u2027]/;
/** The indent, a dash, a key and a value. */
const LINE = /^( *)(- +)?(?:([a-zA-Z_][\w.-]{0,200}):(?: +|$))?(.*)$/;
const KEYWORD = /^(?:null|true|false|__proto__)$/i;
const SCALAR = new RegExp(
  String.raw`^(?:(0|[1-9]\d{0,14})|"([^"\\]*)"|'([^']*)'|` +
    // Text, and what begins like a number but cannot be one.
    String.raw`((?!.*(?:: |[: ]$))[a-zA-Z_/$][^#]*|(?!0[xob]\w*$)(?=.*(?:[a-df-z]|\d-|\.\d+\.))\d[\w.-]*))$`,
);
const LONGEST_LINE = 2000;
const DEEPEST = 20;

interface Level {
  indent: number;
  into: Fields | unknown[];
}

/** `undefined` unless the text is a block mapping of blocks and one-line scalars. */
export function plainYaml(text: string): Fields | undefined {
  if (UNUSUAL.test(text)) return undefined;
  const root: Fields = {};
  const levels: Level[] = [{ indent: 0, into: root }];
  /** The key on the line before, if its value is yet to come. */
  let open: string | undefined;
  const lines = text.split("\n");
  for (let index = 0; index < lines.length; index++) {
    if (lines[index].length > LONGEST_LINE || levels.length > DEEPEST) return undefined;
    const parts = LINE.exec(lines[index])!;
    const indent = parts[1].length, dash = parts[2], key = parts[3], rest = parts[4];
    if (!dash && !key) {
      if (rest && rest[0] !== "#") return undefined;
      continue;
    }
    let top = levels[levels.length - 1];
    if (open && (indent > top.indent || (dash && indent === top.indent))) {
      levels.push(top = { indent, into: (top.into as Fields)[open] = dash ? [] : {} });
    }
    // A list may have the indent of its own key.
    while (indent < top.indent || (indent === top.indent && !dash && Array.isArray(top.into))) {
      levels.pop();
      top = levels[levels.length - 1];
    }
    const value = rest ? scalar(rest) : key ? null : undefined;
    if (value === undefined || indent !== top.indent || !dash === Array.isArray(top.into)) return undefined;
    if (dash) {
      const item = key ? {} : value;
      (top.into as unknown[]).push(item);
      if (key) levels.push(top = { indent: indent + dash.length, into: item as Fields });
    }
    if (key && (Object.hasOwn(top.into, key) || KEYWORD.test(key))) return undefined;
    if (key) (top.into as Fields)[key] = value;
    open = rest ? undefined : key;
  }
  return Object.keys(root).length ? root : undefined;
}

function scalar(text: string): unknown {
  if (text === "{}") return {};
  if (text === "[]") return [];
  if (KEYWORD.test(text)) return text === "true" ? true : text === "false" ? false : text === "null" ? null : undefined;
  const parts = SCALAR.exec(text);
  return parts ? parts[1] ? Number(parts[1]) : parts[2] ?? parts[3] ?? parts[4] : undefined;
}
