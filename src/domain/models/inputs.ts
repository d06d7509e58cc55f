import { SwampError } from "../common/errors.ts";
import { itemized } from "../common/text.ts";
import { defined, type Fields, filterEntries, isFields, mapValues, own } from "../common/values.ts";
import { expressionsIn } from "../expressions/evaluate.ts";
import { checkValue, formatProblem, type JsonSchema } from "../schemas/json_schema.ts";
import { coerce, typesOfProperties } from "../schemas/schema.ts";
import { BOOLEAN, listOf, mapOf, record, TEXT } from "../schemas/shapes.ts";

const PROPERTY: JsonSchema = record({}, {
  type: { enum: ["string", "number", "integer", "boolean", "array", "object"] },
  enum: { type: "array" },
  minItems: { type: "integer" },
  maxItems: { type: "integer" },
  uniqueItems: BOOLEAN,
  required: { type: ["array", "boolean"] },
});
Object.assign(PROPERTY.properties ?? {}, {
  items: PROPERTY,
  properties: mapOf(PROPERTY),
  additionalProperties: { ...PROPERTY, type: ["boolean", "object"] },
});

/** What the `inputs` key of a definition or a workflow may hold. */
export const INPUTS_SCHEMA: JsonSchema = {
  type: "object",
  rule: (inputs: JsonSchema) => {
    const shape = record({}, { ...PROPERTY.properties, type: { enum: ["object"] }, required: listOf(TEXT) });
    return checkValue(shape, inputsSchema(inputs)).map(formatProblem).join("; ") || undefined;
  },
};

/** The schema with its `properties`, which in the old flat form are the keys of `inputs` itself. */
export function inputsSchema(inputs: JsonSchema = {}): JsonSchema & { properties: Record<string, JsonSchema> } {
  if (inputs.properties !== undefined) return { ...inputs, properties: inputs.properties ?? {} };
  const keywords = filterEntries(inputs, (key, value) => !isFields(value) || key === "additionalProperties");
  return {
    ...keywords,
    properties: filterEntries(inputs, (key) => !Object.hasOwn(keywords, key)) as Record<string, JsonSchema>,
  };
}

/** Whether an expression somewhere in the value reads this input. */
export function mentionsInput(value: unknown, name: string): boolean {
  const reads = /(?<![\w.])inputs(?:\.\??(\w+)|\[\??\s*(["'])(.*?)\2\s*\])/g;
  return expressionsIn(value).some(({ source }) =>
    Array.from(source.matchAll(reads)).some((match) => (match[1] ?? match[3]) === name)
  );
}

export function defaultsOf(inputs: JsonSchema | undefined): Fields {
  return defined(mapValues(inputsSchema(inputs).properties, (property) => property.default));
}

/**
 * The given inputs, coerced, with defaults. A required one is demanded only where `isNeeded` says so.
 * @throws SwampError with every violation.
 */
export function resolveInputs(
  inputs: JsonSchema | undefined,
  given: Fields,
  isNeeded: (name: string) => boolean,
): Fields {
  if (!inputs) return given;
  const schema = inputsSchema(inputs);
  const withDefault = filterEntries(schema.properties, (_name, property) => property.default !== undefined);
  const defaults = mapValues(withDefault, (property, name) => own(given, name) ?? property.default);
  const values = coerce(typesOfProperties(schema), { ...given, ...defaults });
  const hasDefault = (name: string): boolean => Object.hasOwn(withDefault, name);
  // A default is the author's word, even `null` for a string.
  const toCheck = filterEntries(values, (name) => (own(given, name) ?? null) !== null || !hasDefault(name));
  const required = (schema.required ?? []).filter((name) => !hasDefault(name) && isNeeded(name));
  const problems = [
    ...checkValue({ ...schema, required }, toCheck),
    ...Object.keys(toCheck).filter((name) => toCheck[name] === null && acceptsAnything(own(schema.properties, name)))
      .map((name) => ({ path: [name], message: "must not be null" })),
  ];
  if (!problems.length) return values;
  throw new SwampError("input_validation_failed", itemized("Invalid inputs", problems.map(formatProblem)), {
    hint: "Give each as --input NAME=VALUE.",
  });
}

function acceptsAnything(property: JsonSchema | undefined): boolean {
  return property !== undefined && !property.type && !property.enum;
}
