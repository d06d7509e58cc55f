import { join, resolve } from "pathe";
import { messageOf, SwampError } from "../../domain/common/errors.ts";
import { type Fields, isFields, jsonOrUndefined } from "../../domain/common/values.ts";
import { decodeText, INPUT_LIMIT } from "../../domain/files/decode.ts";
import { parseDocument, readText } from "../../domain/files/parse.ts";
import type { Host } from "../../domain/workspace/workspace.ts";

type Reader = Pick<Host, "files" | "cwd" | "home">;

const MOST_KEY_PARTS = 100;
const SCOPED_NAME = /^@[\w-]+(\/[\w-]+)+$/;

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
  if (entries.length === 1 && entries[0].trimStart().startsWith("{")) return parseJson(entries[0], flag) as Fields;
  return entries.reduce((values: Fields, entry) => {
    const [written, text] = splitEntry(entry, flag);
    const key = written.replace(/:json$/, "");
    const path = key.split(".");
    if (path.includes("") || path.length > MOST_KEY_PARTS) {
      throw new SwampError(
        "invalid_usage",
        `Invalid ${flag} key "${written}": it needs 1 to ${MOST_KEY_PARTS} parts, none of them empty`,
      );
    }
    return setAt(
      values,
      path,
      key === written ? textValue(host, text, `${flag} ${key}`) : parseJson(text, `${flag} ${key}`),
    );
  }, {});
}

function setAt(values: Fields, [key, ...rest]: string[], value: unknown): Fields {
  const inner = Object.hasOwn(values, key) ? values[key] : undefined;
  return { ...values, [key]: rest.length ? setAt(isFields(inner) ? inner : {}, rest, value) : value };
}

function parseJson(text: string, what: string): unknown {
  try {
    JSON.parse(text);
  } catch (error) {
    throw new SwampError("invalid_usage", `${what} is not valid JSON: ${messageOf(error)}`, {
      hint: "Put the whole argument in single quotes, and JSON's strings in double ones.",
    });
  }
  return parseDocument(text, what) ?? null;
}

function textValue({ files, cwd, home }: Reader, text: string, what: string): string {
  if (text.startsWith("\\@")) return text.slice(1);
  if (!text.startsWith("@") || SCOPED_NAME.test(text)) return text;
  const written = text.slice(1);
  const content = readText(
    files,
    written.startsWith("~/") && home ? join(home, written.slice(2)) : resolve(cwd, written),
    INPUT_LIMIT,
  );
  if (content !== undefined) return content;
  throw new SwampError("not_found", `${what} names the file ${written}, which does not exist`, {
    hint: 'For a value that begins with "@", write \\@ in its place.',
  });
}

/** @throws SwampError if the file is missing or holds no mapping. */
export function readInputFile({ files }: Reader, path: string): Fields {
  const text = readText(files, path, INPUT_LIMIT);
  if (text === undefined) {
    throw new SwampError("not_found", `The input file ${path} does not exist`, { hint: "Check the path." });
  }
  return asMapping(parseDocument(text, path), path);
}

/** The runs that stdin asks for: one for a mapping; one each for a JSON array, or for an object on each line. */
export function parseBatch(bytes: Uint8Array): Fields[] {
  const text = decodeText(bytes, "stdin");
  const lines = text.split("\n").map((line, index) => ({ line, file: `stdin:${index + 1}` })).filter(({ line }) =>
    line.trim()
  );
  if (lines.length > 1 && isFields(jsonOrUndefined(lines[0].line))) {
    return lines.map(({ line, file }) => asMapping(parseJson(line, file), file));
  }
  const value = parseDocument(text, "stdin");
  if (!Array.isArray(value)) return [asMapping(value, "stdin")];
  if (!value.length) throw new SwampError("invalid_usage", "stdin holds an empty array, so there is nothing to run");
  return value.map((item, index) => asMapping(item, `stdin, item ${index + 1}`));
}

function asMapping(value: unknown, file: string): Fields {
  if (isFields(value)) return value;
  const found = value === undefined ? "is empty" : `holds ${Array.isArray(value) ? "a list" : "a single value"}`;
  throw new SwampError("invalid_file", `${found}, but must hold a mapping (an object) of inputs`, {
    place: { file },
    hint: "Write one NAME: VALUE a line.",
  });
}
