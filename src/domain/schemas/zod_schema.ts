// Reads an extension's zod schemas by their shape, never by class: they may come from zod 3 or another copy of zod 4.
import { type Fields, formatPath, isFields, mapValues, once, own, type Path, valueAt } from "../common/values.ts";
import type { JsonSchema } from "./json_schema.ts";
import type { Parsed, Schema, SchemaInfo } from "./schema.ts";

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

/** Each part of `info` is worked out on first use: a generated model has many large schemas, and a run needs few. */
export function zodSchema(schema: ZodLike): Schema {
  const json = once(() => toJsonSchema(schema));
  const fields = once(() => mapValues(fieldsOf(schema), (field) => JSON_TYPES.get(kindOf(core(field))) ?? ""));
  const sensitive = once(() => sensitiveFields(schema, [], []));
  const paths = once(() => sensitive().map(({ path }) => path));
  return {
    info: {
      get json() {
        return json();
      },
      get fields() {
        return fields();
      },
      get others() {
        return othersOf(schema);
      },
      get sensitive() {
        return paths();
      },
      get vaultPlaces() {
        return Object.fromEntries(sensitive().map(({ path, ...place }) => [formatPath(path), place]));
      },
    },
    parse: (value, partial) => partial && isFields(value) ? parsePartial(schema, value) : parse(schema, value),
  };
}

const JSON_TYPES = new Map(Object.entries({
  string: "string",
  number: "number",
  boolean: "boolean",
  array: "array",
  tuple: "array",
  object: "object",
  record: "object",
}));

function kindOf({ _def }: ZodLike): string {
  return typeof _def.typeName === "string" ? _def.typeName.slice("Zod".length).toLowerCase() : String(_def.type);
}

/** The schema and those that it wraps (optional, default, a pipe's input and so on), outermost first. */
function layers(schema: ZodLike): ZodLike[] {
  const { innerType, schema: refined, in: input, out: output, getter } = schema._def;
  const piped = isZodLike(input) && kindOf(input) === "transform" ? output : input;
  const inner = innerType ?? refined ?? piped ?? (typeof getter === "function" ? getter() : undefined);
  return isZodLike(inner) ? [schema, ...layers(inner)] : [schema];
}

function core(schema: ZodLike): ZodLike {
  return layers(schema).at(-1) ?? schema;
}

/** The alternatives of a union or the halves of an intersection; else just the schema. */
function branches(schema: ZodLike): ZodLike[] {
  const inner = core(schema);
  const { options, left, right } = inner._def;
  const parts = (Array.isArray(options) ? options : [left, right]).filter(isZodLike);
  return parts.length ? parts.flatMap(branches) : [inner];
}

function fieldsOf(schema: ZodLike): Record<string, ZodLike> {
  return Object.assign({}, ...branches(schema).map((branch) => branch.shape));
}

function othersOf(schema: ZodLike): SchemaInfo["others"] {
  if (kindOf(core(schema)) === "record") return "record";
  const closed = (branch: ZodLike): boolean => {
    const { catchall, unknownKeys } = branch._def;
    const catches = isZodLike(catchall) && kindOf(catchall) !== "never";
    return kindOf(branch) === "object" && unknownKeys !== "passthrough" && !catches;
  };
  return branches(schema).every(closed) ? "closed" : "open";
}

function sensitiveFields(
  schema: ZodLike,
  path: Path,
  above: ZodLike[],
): { path: Path; vaultName?: string; vaultKey?: string }[] {
  const metas = layers(schema).map((layer) => layer.meta?.() ?? {});
  if (path.length && metas.some(({ sensitive }) => sensitive === true)) {
    const [vaultName, vaultKey] = ["vaultName", "vaultKey"]
      .map((key) => metas.map((meta) => meta[key]).find((value) => typeof value === "string"));
    return [{ path, vaultName, vaultKey }];
  }
  const inner = core(schema);
  // A recursive schema may build a fresh copy of itself at each level, so depth is bounded too.
  if (above.includes(inner) || above.length > 8) return [];
  return Object.entries(inner.shape ?? {})
    .flatMap(([key, field]) => sensitiveFields(field, [...path, key], [...above, inner]));
}

function toJsonSchema(schema: ZodLike): JsonSchema {
  const json = converted(schema) ??
    { type: "object", properties: mapValues(fieldsOf(schema), (f) => converted(f) ?? {}) };
  const { required, ...rest } = json;
  const demanded = (required ?? []).filter((key) => own(json.properties, key)?.default === undefined);
  return demanded.length ? { ...json, required: demanded } : rest;
}

function converted(schema: ZodLike): JsonSchema | undefined {
  try {
    // What a transform gives cannot be expressed, but what it takes can.
    const io = layers(schema).some((layer) => kindOf(layer) === "pipe") ? "input" : "output";
    return JSON.parse(JSON.stringify(schema.toJSONSchema?.({ unrepresentable: "any", io }) ?? null)) ?? undefined;
  } catch {
    // Such as a BigInt default, or two schemas with one id. The caller then describes the fields one by one.
    return undefined;
  }
}

async function parse(schema: ZodLike, value: unknown): Promise<Parsed> {
  const result = await (schema.safeParseAsync?.(value) ?? schema.safeParse(value));
  if (result.success) return { ok: true, value: result.data };
  const problems = result.error.issues.map(({ code, path, message }) => {
    const absent = code === "invalid_type" && path.length && /undefined$|^Required$/.test(message);
    return { path, message: absent ? "is required" : message.replace(/^Invalid input: /, "") };
  });
  return { ok: false, problems };
}

async function parsePartial(schema: ZodLike, value: Fields): Promise<Parsed> {
  // zod 4 refuses to make a refined object partial, and a partial one of zod 3 loses its defaults.
  const refined = Array.isArray(schema._def.checks) && schema._def.checks.length > 0;
  if (schema.partial && !refined && !schema._def.typeName) return await parse(schema.partial(), value);

  const whole = await parse(schema, value);
  if (whole.ok) return whole;
  const problems = whole.problems.filter(({ path }) => !path.length || valueAt(value, [path[0]]) !== undefined);
  if (problems.length) return { ok: false, problems };
  const filled = { ...value };
  for (const [key, field] of Object.entries(fieldsOf(schema))) {
    const one = await parse(field, own(value, key));
    if (one.ok && one.value !== undefined) filled[key] = one.value;
  }
  return { ok: true, value: filled };
}
