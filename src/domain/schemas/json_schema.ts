import { showValue } from "../common/errors.ts";
import { canonicalJson, type Fields, formatPath, isFields, own, type Path, withInherited } from "../common/values.ts";

/** The part of JSON Schema that is enforced. Other keywords are kept and mean nothing here. */
export interface JsonSchema {
  type?: string | string[];
  default?: unknown;
  enum?: unknown[];
  items?: JsonSchema;
  minItems?: number;
  maxItems?: number;
  uniqueItems?: boolean;
  properties?: Record<string, JsonSchema>;
  required?: string[];
  additionalProperties?: boolean | JsonSchema;
  /** For our own formats: gives what is wrong with a value of the right type. No file can hold a function. */
  rule?: (value: never) => string | undefined;
  [keyword: string]: unknown;
}

export interface Problem {
  path: Path;
  message: string;
}

export function formatProblem({ path, message }: Problem): string {
  return path.length ? `${formatPath(path)}: ${message}` : message;
}

/** Every way in which the value breaks the schema. */
export function checkValue(schema: JsonSchema, value: unknown, path: Path = []): Problem[] {
  const fail = (message: string): Problem[] => [{ path, message }];
  const { type, enum: choices } = schema;
  if (type && !(typeof type === "string" && hasType(value, type))) {
    const types = [type].flat();
    if (types.length && !types.some((one) => hasType(value, one))) {
      return fail(`expected ${types.join(" or ")}, got ${describe(value)}`);
    }
  }
  if (choices && !choices.includes(value) && !choices.some((one) => canonicalJson(one) === canonicalJson(value))) {
    return fail(`must be one of ${choices.map(showValue).join(", ")}, got ${describe(value)}`);
  }
  const broken = typeof schema.rule === "function" ? schema.rule(value as never) : undefined;
  if (broken) return fail(broken);
  if (Array.isArray(value)) return checkList(schema, value, path);
  return isFields(value) ? checkMapping(schema, withInherited(value, schema.properties ?? {}), path) : [];
}

function checkList(schema: JsonSchema, list: unknown[], path: Path): Problem[] {
  const { minItems = 0, maxItems = Infinity, uniqueItems, items } = schema;
  const messages = [
    list.length < minItems && `needs at least ${minItems} items, has ${list.length}`,
    list.length > maxItems && `takes at most ${maxItems} items, has ${list.length}`,
    uniqueItems && new Set(list.map(canonicalJson)).size < list.length && "its items must be unique",
  ];
  return [
    ...messages.filter((message) => typeof message === "string").map((message) => ({ path, message })),
    ...items ? list.flatMap((item, index) => checkValue(items, item, [...path, index])) : [],
  ];
}

function checkMapping(schema: JsonSchema, mapping: Fields, path: Path): Problem[] {
  const required = Array.isArray(schema.required) ? schema.required : [];
  const problems: Problem[] = [];
  for (const key of required) {
    if (own(mapping, key) === undefined) problems.push({ path: [...path, key], message: "is required" });
  }
  for (const key of Object.keys(mapping)) {
    const inner = own(schema.properties, key) ?? schema.additionalProperties ?? true;
    if (mapping[key] === undefined || inner === true) continue;
    if (inner === false) {
      const declared = Object.keys(schema.properties ?? {}).join(", ") || "none";
      problems.push({ path: [...path, key], message: `is not declared (declared: ${declared})` });
    } else for (const problem of checkValue(inner, mapping[key], [...path, key])) problems.push(problem);
  }
  return problems;
}

function typeOf(value: unknown): string {
  return value === null ? "null" : Array.isArray(value) ? "array" : typeof value;
}

function hasType(value: unknown, type: string): boolean {
  // YAML has .nan and .inf, which JSON would carry on as null.
  if (type === "number") return Number.isFinite(value);
  return type === "integer" ? Number.isInteger(value) : typeOf(value) === type;
}

function describe(value: unknown): string {
  if (typeof value === "object" || typeof value === "function") return typeOf(value);
  const shown = typeof value === "number" ? String(value) : showValue(value);
  // Never a part of it: the redactor would not know the beginning of a secret.
  return shown.length > 60 ? `a string of ${String(value).length} characters` : shown;
}
