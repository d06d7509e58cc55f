// Short spellings for the schemas of our own formats.
import { SwampError } from "../common/errors.ts";
import { firstFew, itemized } from "../common/text.ts";
import { checkValue, formatProblem, type JsonSchema } from "./json_schema.ts";

export const TEXT: JsonSchema = { type: "string" };
export const BOOLEAN: JsonSchema = { type: "boolean" };
export const MAPPING: JsonSchema = { type: "object" };
export const FUNCTION: JsonSchema = { type: "function" };
export const FILLED_TEXT = textWhere((text) => text.trim() !== "", "must not be empty");
export const TIME = textWhere(
  (text) => /^\d{4}-/.test(text) && !Number.isNaN(Date.parse(text)),
  "must be a time such as 2026-08-02T09:00:00.000Z",
);
export const POSITIVE_INTEGER: JsonSchema = {
  type: "integer",
  rule: (value: number) => value > 0 ? undefined : `must be a positive integer, got ${value}`,
};

export function textWhere(holds: (text: string) => boolean, rule: string): JsonSchema {
  return {
    type: "string",
    rule: (text: string) => holds(text) ? undefined : text ? `${rule}, got ${JSON.stringify(text)}` : rule,
  };
}

export function listOf(items: JsonSchema): JsonSchema {
  return { type: "array", items };
}

export function mapOf(values: JsonSchema): JsonSchema {
  return { type: "object", additionalProperties: values };
}

/** A mapping with these required and optional keys. Others are let through. */
export function record(required: Record<string, JsonSchema>, optional: Record<string, JsonSchema> = {}): JsonSchema {
  return { type: "object", properties: { ...required, ...optional }, required: Object.keys(required) };
}

/**
 * The value, as the type that the schema stands for.
 * @throws SwampError that names the file and every problem.
 */
export function conform<T>(schema: JsonSchema, value: unknown, what: string, file: string): T {
  const problems = checkValue(schema, value ?? null);
  if (!problems.length) return value as T;
  if (value === undefined) {
    throw new SwampError("invalid_file", `not a valid ${what}: it is empty`, {
      place: { file },
      hint: "Restore it or remove it.",
    });
  }
  throw new SwampError("invalid_file", itemized(`not a valid ${what}`, firstFew(problems, formatProblem)), {
    place: { file },
    hint: `Correct ${problems.length === 1 ? "that field" : "those fields"}.`,
  });
}
