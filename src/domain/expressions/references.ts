import type { ASTNode } from "@marcbachmann/cel-js";

/** One use of a variable in an expression. */
export interface Reference {
  /** The variable, then each field that is spelled out: `model["a"].resource[x]` is `model`, `a`, `resource`. */
  path: string[];
  /** For `data.latest("m", name)`: the function and its first argument, if that is a literal. */
  call?: { name: string; subject?: string };
}

const MACROS = ["map", "filter", "all", "exists", "exists_one"];
/** Names that belong to CEL itself. The bare word `type` is one too, but whoever writes it means a field. */
// deno-fmt-ignore
const BUILT_IN = [
  "cel", "optional", "google", "int", "uint", "double", "bool", "string", "bytes", "list", "map", "null_type",
];

/** The variables that an expression reads, leaving out those that its own macros bind. */
export function referencesOf(node: ASTNode, bound: readonly string[] = BUILT_IN): Reference[] {
  const within = (nodes: ASTNode[], names = bound): Reference[] => nodes.flatMap((inner) => referencesOf(inner, names));
  const path = staticPath(node);
  if (path) return bound.includes(path[0]) ? [] : [{ path }];
  switch (node.op) {
    case "value":
    case "id":
      return [];
    case ".":
    case ".?":
      return within([node.args[0]]);
    case "call":
      return within(node.args[1]);
    case "rcall": {
      const [name, receiver, [first, ...rest]] = node.args;
      if (first?.op === "id" && MACROS.includes(name)) {
        return [...within([receiver]), ...within(rest, [...bound, first.args])];
      }
      if (first?.op === "id" && name === "bind") {
        return [...within(rest.slice(0, 1)), ...within(rest.slice(1), [...bound, first.args])];
      }
      const call = { name, subject: first && literalText(first) };
      const called = within([receiver]).map((found) => receiver.op === "id" ? { ...found, call } : found);
      return [...called, ...within(node.args[2])];
    }
    default:
      return within([node.args].flat(2));
  }
}

/** `path == value`, where the whole expression cannot be true unless that is. */
export interface Demand {
  path: string[];
  value: string | number | boolean;
}

export function demandsOf(node: ASTNode): Demand[] {
  if (node.op === "&&") return node.args.flatMap(demandsOf);
  if (node.op !== "==") return [];
  const [path, literal] = [node.args.map(staticPath).find(Boolean), node.args.find(({ op }) => op === "value")?.args];
  const value = typeof literal === "bigint" ? Number(literal) : literal;
  const isSimple = typeof value === "string" || typeof value === "number" || typeof value === "boolean";
  return path && isSimple && !BUILT_IN.includes(path[0]) ? [{ path, value }] : [];
}

/** Stands for the name of a field that `data.query` has selected, and which so has none. */
export const SELECTED = "query()";

/** Stands for any name, where the key is the variable of a macro. */
const ANY = "[]";

/** Stands for a key that is computed in another way. */
export const COMPUTED = "[…]";

/** Whether a field is among those that `inspectedFields` gave. */
export function isInspected(inspected: string[], field: string): boolean {
  return inspected.includes(field) || inspected.includes(ANY);
}

/** The fields whose values are more than picked out, joined, or put in a list or a map. */
export function inspectedFields(node: ASTNode, inspects = false, isLast = true): string[] {
  const within = (nodes: ASTNode[], flag: boolean): string[] => nodes.flatMap((inner) => inspectedFields(inner, flag));
  if (node.op === "value" || node.op === "id") return [];
  switch (node.op) {
    case ".":
    case ".?":
      return [...inspects ? [node.args[1]] : [], ...inspectedFields(node.args[0], inspects, false)];
    case "[]":
    case "[?]": {
      const [target, key] = node.args;
      const name = literalText(key) ?? (!isLast || key.op === "value" ? [] : key.op === "id" ? ANY : COMPUTED);
      return [inspects ? name : [], inspectedFields(target, inspects, false), within([key], true)].flat();
    }
    case "?:":
      return [...within(node.args.slice(0, 1), true), ...within(node.args.slice(1), inspects)];
    case "call":
      return node.args[0] === "has" ? [] : within(node.args[1], true);
    case "rcall": {
      const [name, receiver, given] = node.args;
      const passes = name === "orValue" || name === "map";
      const selected = inspects && name === "query" ? [SELECTED] : [];
      return [
        ...selected,
        ...within([receiver], inspects || name !== "orValue"),
        ...within(given, inspects || !passes),
      ];
    }
    default:
      return within([node.args].flat(2), inspects || !["+", "list", "map"].includes(node.op));
  }
}

function literalText(node: ASTNode): string | undefined {
  return node.op === "value" && typeof node.args === "string" ? node.args : undefined;
}

function staticPath(node: ASTNode): string[] | undefined {
  if (node.op === "id") return [node.args];
  if (node.op !== "." && node.op !== ".?" && node.op !== "[]" && node.op !== "[?]") return undefined;
  const [target, field] = node.args;
  const key = typeof field === "string" ? field : literalText(field);
  const base = key === undefined ? undefined : staticPath(target);
  return base && key !== undefined ? [...base, key] : undefined;
}
