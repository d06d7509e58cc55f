// The executable loads it at its first use, which it can do only for an import of this form.
import * as yaml from "js-yaml";
import { SwampError } from "../common/errors.ts";
import { MAX_DEPTH, shallowJson } from "../common/json_text.ts";
import { once } from "../common/values.ts";
import { decodeText, DOCUMENT_LIMIT } from "./decode.ts";
import type { FileReader } from "./file_system.ts";
import { plainYaml } from "./plain_yaml.ts";
import { assertNoSilentSlip, syntaxError } from "./slips.ts";

/** What aliases may add to a document, counting one for each value and each character of text. */
const MAX_EXPANSION = 4_000_000;

/** Files that were meant as YAML, also as Notepad names them. Those that are not read are named in errors. */
export const MEANT_AS_YAML = /\.ya?ml(\.txt)?$/i;

const schema = once(() => yaml.CORE_SCHEMA.withTags(yaml.mergeTag));

/**
 * The one reader for YAML and JSON. An empty document is `undefined`.
 * @throws SwampError, with the line and column, for bad syntax or a passed limit.
 */
export function parseDocument(text: string, file: string): unknown {
  const json = /^\s*[[{]/.test(text) ? shallowJson(text) : undefined;
  const value = json ?? plainYaml(text) ?? parseYaml(text, file);
  checkSize(value, text.length + MAX_EXPANSION, file);
  if (!json) assertNoSilentSlip(text, value, file);
  return value;
}

/** Reads and parses a file; `undefined` if it is missing or empty. */
export function readDocument(files: FileReader, path: string, limit = DOCUMENT_LIMIT): unknown {
  const text = readText(files, path, limit);
  return text === undefined ? undefined : parseDocument(text, path);
}

/** Reads a text file in any encoding that `decodeText` takes; `undefined` if it is missing. */
export function readText(files: FileReader, path: string, limit = DOCUMENT_LIMIT): string | undefined {
  const bytes = files.read(path, limit);
  return bytes && decodeText(bytes, path);
}

/** Whether a file's text passes the test, or cannot be read to tell. */
export function mayHold(files: FileReader, path: string, test: (text: string) => boolean): boolean {
  try {
    return test(readText(files, path) ?? "");
  } catch (error) {
    if (error instanceof SwampError) return true;
    throw error;
  }
}

function parseYaml(text: string, file: string): unknown {
  let documents: unknown[];
  try {
    // The parser counts scalars as a level; checkSize applies the exact limit.
    documents = yaml.loadAll(text, {
      schema: schema(),
      maxDepth: MAX_DEPTH + 10,
      maxTotalMergeKeys: MAX_EXPANSION / 10,
    });
  } catch (error) {
    if (!(error instanceof yaml.YAMLException)) throw error;
    if (error.reason.includes("maxDepth")) throw tooDeep(file);
    if (error.reason.includes("maxTotalMergeKeys")) throw tooExpansive(file);
    throw syntaxError(text, file, error.reason, error.mark);
  }
  const filled = documents.filter((document) => document !== null);
  if (filled.length <= 1) return filled[0];
  throw new SwampError("invalid_file", `holds ${filled.length} YAML documents, but must hold one`, {
    place: { file },
    hint: "Put each in a file of its own.",
  });
}

/** Walks the value as its readers will, so that aliases count each time they are used and a cycle ends. */
function checkSize(root: unknown, budget: number, file: string): void {
  const visit = (value: unknown, depth: number): void => {
    budget -= typeof value === "string" ? value.length || 1 : 1;
    if (budget < 0) throw tooExpansive(file);
    if (typeof value !== "object" || value === null) return;
    if (depth > MAX_DEPTH) throw tooDeep(file);
    if (!Array.isArray(value)) { for (const key in value) budget -= key.length; }
    for (const item of Object.values(value)) visit(item, depth + 1);
  };
  visit(root, 1);
}

function tooDeep(file: string): SwampError {
  return new SwampError("invalid_file", `nesting is deeper than the limit of ${MAX_DEPTH} levels`, {
    place: { file },
    hint: "Flatten it, and look for an alias that refers to itself.",
  });
}

function tooExpansive(file: string): SwampError {
  return new SwampError("invalid_file", `its aliases expand past the limit of ${MAX_EXPANSION} values and characters`, {
    place: { file },
    hint: "Use fewer aliases inside aliases.",
  });
}
