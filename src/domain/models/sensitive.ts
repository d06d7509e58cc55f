import { SwampError } from "../common/errors.ts";
import { type Fields, formatPath, isFields, mapStrings, type Path, valueAt } from "../common/values.ts";
import { literalPart } from "../expressions/template.ts";
import { coerce, type SchemaInfo } from "../schemas/schema.ts";
import { MASK, type Redactor } from "../vaults/redactor.ts";

export function replaceAt(values: Fields, [key, ...rest]: Path, next: unknown): Fields {
  const inner = values[key];
  return { ...values, [key]: rest.length && isFields(inner) ? replaceAt(inner, rest, next) : next };
}

/** Whether any of the value is written out, rather than fetched by an expression. */
function holdsLiteral(value: unknown): boolean {
  if (value === null || value === undefined) return false;
  if (typeof value === "object") return Object.values(value).some(holdsLiteral);
  return typeof value !== "string" || literalPart(value).trim() !== "";
}

/** A copy with `***` for each sensitive field that has a value. An expression only says where a secret is, so it may stay. */
export function maskSensitive(
  values: Fields,
  schema: SchemaInfo | undefined,
  { keepExpressions = false } = {},
): Fields {
  return (schema?.sensitive ?? [])
    .filter((path) => keepExpressions ? holdsLiteral(valueAt(values, path)) : valueAt(values, path) !== undefined)
    .reduce((masked, path) => replaceAt(masked, path, MASK), values);
}

/** Tells the redactor what the value holds. An expression that stayed only says where a secret is. */
export function addSecrets(redactor: Redactor, value: unknown): void {
  redactor.add(mapStrings(value, (text) => holdsLiteral(text) ? text : null));
}

/** Tells the redactor the values of the sensitive arguments. */
export function collectSecrets(redactor: Redactor, values: Fields, schema: SchemaInfo | undefined): void {
  if (!schema?.sensitive.length) return;
  // Both, since coercion changes how a value reads: `007` becomes 7.
  for (const form of [values, coerce(schema.fields, values)]) {
    addSecrets(redactor, schema.sensitive.map((path) => valueAt(form, path)));
  }
}

/** The sensitive fields that have something written out. */
export function literalSecrets(values: Fields, schema: SchemaInfo | undefined): Path[] {
  return (schema?.sensitive ?? []).filter((path) => holdsLiteral(valueAt(values, path)));
}

/** @throws SwampError, without the value, if saving these global arguments would put a secret in a file. */
export function assertNoLiteralSecrets(globals: Fields, schema: SchemaInfo | undefined): void {
  const fields = literalSecrets(globals, schema).map(formatPath);
  if (!fields.length) return;
  throw new SwampError(
    "validation_failed",
    `A definition cannot hold a literal value for the sensitive ${fields.join(", ")}`,
    {
      hint: "Give an expression in its place: ${{ env.NAME }}, or ${{ vault.get(VAULT, KEY) }} after swamp vault put.",
    },
  );
}
