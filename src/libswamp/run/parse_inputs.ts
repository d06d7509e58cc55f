import { join, resolve } from "pathe";
import { messageOf, type Place, SwampError } from "../../domain/common/errors.ts";
import { countSeparators, MAX_DEPTH, nestsTooDeep, shallowJson } from "../../domain/common/json_text.ts";
import { type Fields, isFields } from "../../domain/common/values.ts";
import { decodeText, INPUT_LIMIT } from "../../domain/files/decode.ts";
import { parseDocument, readText } from "../../domain/files/parse.ts";
import type { Host } from "../../domain/workspace/workspace.ts";

type Reader = Pick<Host, "files" | "cwd" | "home">;

const SCOPED_NAME = /^@[\w-]+(\/[\w-]+)+$/;
/** A parsed value takes up to a hundred times the room of its text, so the limit on bytes alone protects nothing. */
const MOST_VALUES = 2_000_000;

/** Splits `KEY=VALUE` at its first `=`. @throws SwampError that names the entry. */
export function splitEntry(entry: string, flag: string): [key: string, value: string] {
  const at = entry.indexOf("=");
  if (at > 0) return [entry.slice(0, at), entry.slice(at + 1)];
  throw new SwampError("invalid_usage", `Invalid ${flag} "${entry}": ${at ? 'it has no "="' : "its key is empty"}`, {
    hint: `Write ${flag} KEY=VALUE.`,
  });
}

/**
 * The values of a repeated flag as one mapping: `a.b=text`, `a:json=[1]`, `a=@file`, or a lone JSON object.
 * @throws SwampError that names the entry at fault.
 */
export function parseEntries(host: Reader, entries: string[], flag: string): Fields {
  if (entries.length === 1 && entries[0].trimStart().startsWith("{")) return jsonArgument(entries[0], flag) as Fields;
  return entries.reduce((values: Fields, entry) => {
    const [written, text] = splitEntry(entry, flag);
    const key = written.replace(/:json$/, "");
    const path = key.split(".");
    if (path.includes("") || path.length > MAX_DEPTH) {
      throw new SwampError(
        "invalid_usage",
        `Invalid ${flag} key "${written}": it needs 1 to ${MAX_DEPTH} parts, none of them empty`,
      );
    }
    return setAt(
      values,
      path,
      key === written ? textValue(host, text, `${flag} ${key}`) : jsonArgument(text, `${flag} ${key}`),
    );
  }, {});
}

function setAt(values: Fields, [key, ...rest]: string[], value: unknown): Fields {
  const inner = Object.hasOwn(values, key) ? values[key] : undefined;
  return { ...values, [key]: rest.length ? setAt(isFields(inner) ? inner : {}, rest, value) : value };
}

/** The value of JSON text. `refuse` makes the error from what is wrong with it. */
function parseJson(text: string, refuse: (problem: string) => SwampError): unknown {
  if (nestsTooDeep(text)) throw refuse(`nested deeper than the limit of ${MAX_DEPTH} levels`);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw refuse(`not valid JSON: ${messageOf(error)}`);
  }
}

function jsonArgument(text: string, what: string): unknown {
  const hint = "Put the whole argument in single quotes, and JSON's strings in double ones.";
  return parseJson(text, (problem) => new SwampError("invalid_usage", `${what} is ${problem}`, { hint }));
}

function jsonLine(text: string, line: number): Fields {
  const parts = { place: { file: "stdin", line }, hint: "Write one JSON object a line." };
  return asMapping(parseJson(text, (problem) => new SwampError("invalid_file", problem, parts)), parts.place);
}

function textValue({ files, cwd, home }: Reader, text: string, what: string): string {
  if (text.startsWith("\\@")) return text.slice(1);
  if (!text.startsWith("@") || SCOPED_NAME.test(text)) return text;
  const written = text.slice(1);
  const path = written.startsWith("~/") && home ? join(home, written.slice(2)) : resolve(cwd, written);
  const content = files.kind(path) === "file" ? readText(files, path, INPUT_LIMIT) : undefined;
  if (content !== undefined) return content;
  throw new SwampError("not_found", `${what} names the file "${written}", but there is no such file`, {
    hint: 'For a value that begins with "@", write \\@ in its place.',
  });
}

/** @throws SwampError if the file is missing or holds no mapping. */
export function readInputFile({ files }: Reader, path: string): Fields {
  const text = readText(files, path, INPUT_LIMIT);
  if (text === undefined) {
    throw new SwampError("not_found", `The input file ${path} does not exist`, { hint: "Check the path." });
  }
  return asMapping(parseDocument(bounded(text, path), path), { file: path });
}

/** The runs that stdin asks for: one for a mapping; one each for a JSON array, or for an object on each line. */
export function parseBatch(bytes: Uint8Array): Fields[] {
  const text = bounded(decodeText(bytes, "stdin"), "stdin");
  const lines = text.split(/\r\n?|\n/);
  const [first, second] = lines.filter((line) => line.trim());
  // Where the first line is broken, the second still shows what was meant.
  if (second && /^\s*\{.*\}\s*$/s.test(first) && [first, second].some((line) => isFields(shallowJson(line)))) {
    return lines.flatMap((line, index) => line.trim() ? [jsonLine(line, index + 1)] : []);
  }
  const value = parseDocument(text, "stdin");
  if (!Array.isArray(value)) return [asMapping(value, { file: "stdin" })];
  if (!value.length) throw new SwampError("invalid_usage", "stdin holds an empty array, so there is nothing to run");
  return value.map((item, index) => asMapping(item, { file: `stdin, item ${index + 1}` }));
}

function bounded(text: string, file: string): string {
  if (text.length <= MOST_VALUES || countSeparators(text) <= MOST_VALUES) return text;
  throw new SwampError("invalid_file", `has more than the limit of ${MOST_VALUES} values or lines`, {
    place: { file },
    hint: "Split it, or pass its path for the method to read.",
  });
}

function asMapping(value: unknown, place: Place): Fields {
  if (isFields(value)) return value;
  const found = value === undefined ? "is empty" : `holds ${Array.isArray(value) ? "a list" : "a single value"}`;
  throw new SwampError("invalid_file", `${found}, but must hold a mapping (an object) of inputs`, {
    place,
    hint: "Write one NAME: VALUE a line.",
  });
}
