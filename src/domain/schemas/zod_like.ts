// Reads an extension's zod schemas by their shape, never by class: they may come from zod 3 or another copy of zod 4.
import { type Fields, isFields, type Path } from "../common/values.ts";
import type { JsonSchema } from "./json_schema.ts";

type ZodResult = { success: true; data: unknown } | { success: false; error: { issues: ZodIssue[] } };

interface ZodIssue {
  code: string;
  path: Path;
  message: string;
}

export interface ZodLike {
  _def: Fields;
  shape?: Record<string, ZodLike>;
  safeParse(value: unknown): ZodResult;
  safeParseAsync?(value: unknown): Promise<ZodResult>;
  partial?(): ZodLike;
  meta?(): Fields | undefined;
  toJSONSchema?(options: Fields): JsonSchema;
}

export function isZodLike(value: unknown): value is ZodLike {
  return isFields(value) && isFields(value._def) && typeof value.parse === "function" &&
    typeof value.safeParse === "function";
}

export function kindOf({ _def }: ZodLike): string {
  return typeof _def.typeName === "string" ? _def.typeName.slice("Zod".length).toLowerCase() : String(_def.type);
}

/** The schema and those that it wraps (optional, default, a pipe's input and so on), outermost first. */
export function layers(schema: ZodLike): ZodLike[] {
  const { innerType, schema: refined, in: input, out: output, getter } = schema._def;
  const piped = isZodLike(input) && kindOf(input) === "transform" ? output : input;
  const inner = innerType ?? refined ?? piped ?? (typeof getter === "function" ? getter() : undefined);
  return isZodLike(inner) ? [schema, ...layers(inner)] : [schema];
}

export function core(schema: ZodLike): ZodLike {
  return layers(schema).at(-1) ?? schema;
}

/** The alternatives of a union or the halves of an intersection; else just the schema. */
export function branches(schema: ZodLike): ZodLike[] {
  const inner = core(schema);
  const { options, left, right } = inner._def;
  const parts = (Array.isArray(options) ? options : [left, right]).filter(isZodLike);
  return parts.length ? parts.flatMap(branches) : [inner];
}

export function fieldsOf(parts: ZodLike[]): Record<string, ZodLike> {
  return Object.assign({}, ...parts.map(({ shape }) => shape));
}
