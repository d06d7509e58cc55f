import { SwampError } from "../common/errors.ts";
import { type Fields, formatPath, isFields, type Path, valueAt } from "../common/values.ts";
import { literalPart } from "../expressions/template.ts";
import type { SchemaInfo } from "../schemas/schema.ts";
import { MASK } from "../vaults/redactor.ts";

function replaceAt(values: Fields, [key, ...rest]: Path, next: unknown): Fields {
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

/** The values of the sensitive fields. */
export function sensitiveValues(values: unknown, schema: SchemaInfo | undefined): unknown[] {
  return (schema?.sensitive ?? []).map((path) => valueAt(values, path));
}

/** @throws SwampError, without the value, if saving these global arguments would put a secret in a file. */
export function assertNoLiteralSecrets(globals: Fields, schema: SchemaInfo | undefined): void {
  const fields = (schema?.sensitive ?? []).filter((path) => holdsLiteral(valueAt(globals, path))).map(formatPath);
  if (!fields.length) return;
  throw new SwampError(
    "validation_failed",
    `A definition cannot hold a literal value for the sensitive ${fields.join(", ")}`,
    {
      hint: "Give an expression in its place: ${{ env.NAME }}, or ${{ vault.get(VAULT, KEY) }} after swamp vault put.",
    },
  );
}
