import { applyEdits, findNodeAtLocation, modify, type Node, parse, parseTree, visit } from "jsonc-parser";
import { SwampError } from "../common/errors.ts";
import { canonicalJson, type Fields, formatPath, isFields, own, type Path, stringsIn } from "../common/values.ts";
import { lineEndOf } from "./encoding.ts";
import { RECORD } from "./tool_settings.ts";

/** Editors allow comments and a last comma in their settings. */
const LENIENT = { allowTrailingComma: true, allowEmptyContent: true };
const MAX_DEPTH = 100;

/**
 * The text of a JSON settings file with whatever it lacks of `wanted`. Its values, comments and indentation stay.
 * @throws SwampError, with the line and column, for bad syntax or a value of the wrong kind.
 */
export function mergeSettings(text: string, wanted: Fields, file: string): string {
  if (!text.trim()) return `${JSON.stringify(wanted, null, 2)}\n`;
  const tree = checkedTree(text, file);
  const nodeAt = (path: Path): Node | undefined => tree && findNodeAtLocation(tree, [...path]);
  const indent = /^[ \t]+(?=")/m.exec(text)?.[0] ?? "  ";
  const formattingOptions = { insertSpaces: indent[0] === " ", tabSize: indent.length, eol: lineEndOf(text) };
  let merged = text;
  const set = (path: Path, value: unknown): void =>
    void (merged = applyEdits(merged, modify(merged, [...path], value, { formattingOptions })));
  const merge = (path: Path, old: unknown, next: unknown): void => {
    if (old === undefined || old === null) set(path, next);
    else if (isFields(old) && isFields(next)) {
      for (const [key, value] of Object.entries(next)) {
        // Readers take the last of two equal keys, while an edit would go to the first.
        const again = nodeAt(path)?.children?.filter(({ children }) => children?.[0].value === key)[1];
        if (again) throw refusal(text, again.offset, `the key "${key}" is there twice`, file);
        merge([...path, key], own(old, key), value);
      }
    } else if (Array.isArray(old) && Array.isArray(next)) {
      for (const item of next) {
        const index = old.findIndex((there) => sameEntry(there, item));
        if (index < 0) set([...path, -1], item);
        else if (isFields(item) && hasPinnedPath(item.command)) merge([...path, index], old[index], item);
      }
    } else if (typeof next === "object") {
      const problem = `${formatPath(path) || "its content"} must be ${isFields(next) ? "an object" : "a list"}`;
      throw refusal(text, nodeAt(path)?.offset ?? 0, problem, file);
    } else if (old !== next && hasPinnedPath(next) && records(old)) set(path, next);
  };
  merge([], parse(text, [], LENIENT), wanted);
  return merged;
}

/** The value of a JSON settings file. @throws SwampError, with the line and column, for bad syntax. */
export function parseSettings(text: string, file: string): unknown {
  checkedTree(text, file);
  return parse(text, [], LENIENT);
}

function checkedTree(text: string, file: string): Node | undefined {
  let depth = 0;
  const enter = (offset: number): void => {
    if (++depth > MAX_DEPTH) {
      throw refusal(text, offset, `nesting is deeper than the limit of ${MAX_DEPTH} levels`, file);
    }
  };
  const leave = (): void => void depth--;
  const onError = (_code: unknown, offset: number): never => {
    throw refusal(text, offset, "not valid JSON", file);
  };
  visit(text, { onObjectBegin: enter, onArrayBegin: enter, onObjectEnd: leave, onArrayEnd: leave, onError }, LENIENT);
  return parseTree(text, [], LENIENT);
}

function refusal(text: string, offset: number, problem: string, file: string): SwampError {
  const lines = text.slice(0, offset).split("\n");
  return new SwampError("invalid_file", problem, {
    place: { file, line: lines.length, column: lines[lines.length - 1].length + 1 },
    hint: "Correct it there, or delete the file to get a new one.",
  });
}

function records(value: unknown): boolean {
  return stringsIn(value).some(({ text }) => text.includes(RECORD));
}

/** A hook that the user has adapted still counts as ours: a second one would record every command twice. */
function sameEntry(a: unknown, b: unknown): boolean {
  return canonicalJson(a) === canonicalJson(b) || (records(a) && records(b));
}

/** Such a hook has to follow the executable when that moves. */
function hasPinnedPath(command: unknown): boolean {
  return typeof command === "string" && command.startsWith('"/') && records(command);
}
