import { type Fields, filterEntries, formatPath, isFields, mapValues, once, own, valueAt } from "../common/values.ts";
import type { Problem } from "./json_schema.ts";
import { coerce, type Parsed, type Schema, type SchemaInfo } from "./schema.ts";
import { toJsonSchema } from "./zod_json.ts";
import { branches, core, fieldsOf, isZodLike, kindOf, layers, type ZodLike } from "./zod_like.ts";
import { sensitivePlaces } from "./zod_sensitive.ts";

export { isZodLike, type ZodLike } from "./zod_like.ts";

/** Each part of `info` is worked out on first use: a generated model has many large schemas, and a run needs few. */
export function zodSchema(schema: ZodLike): Schema {
  const json = once(() => toJsonSchema(schema));
  const fields = once(() => mapValues(typesOf(branches(schema)), (types) => types.length > 1 ? "" : types[0]));
  const sensitive = once(() => sensitivePlaces(schema));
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
    parse(value, partial) {
      if (!isFields(value)) return parse(schema, value);
      return (partial ? parsePartial : parse)(schema, coerceByBranch(schema, value));
    },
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

/** The branches whose literals and enums, such as a discriminator, have nothing against the value. */
function branchesFor(schema: ZodLike, value: Fields): ZodLike[] {
  const refuses = ([key, field]: [string, ZodLike]): boolean =>
    /^(literal|enum)$/.test(kindOf(core(field))) && own(value, key) !== undefined &&
    !core(field).safeParse(value[key]).success;
  const all = branches(schema);
  return all.length > 1 ? all.filter(({ shape = {} }) => !Object.entries(shape).some(refuses)) : all;
}

/** The different JSON types that each field has in these branches. */
function typesOf(parts: ZodLike[]): Record<string, string[]> {
  const typeOf = (field: ZodLike): string => JSON_TYPES.get(kindOf(core(field))) ?? "";
  return mapValues(
    fieldsOf(parts),
    (_, key) => [...new Set(parts.flatMap(({ shape }) => own(shape, key) ?? []).map(typeOf))],
  );
}

/** Callers cannot coerce a field whose type depends on the branch. Text stays text if any branch that fits takes it. */
function coerceByBranch(schema: ZodLike, value: Fields): Fields {
  const all = branches(schema);
  if (all.length === 1) return value;
  const declared = typesOf(all);
  const open = filterEntries(
    typesOf(branchesFor(schema, value)),
    (key, types) => declared[key].length > 1 && !types.includes("string"),
  );
  const next = (values: Fields, [key, types]: [string, string[]]): Fields =>
    types.reduce((rest, type) => coerce({ [key]: type }, rest), values);
  return Object.entries(open).reduce(next, value);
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
  const missing: string[] = [];
  for (const [key, field] of Object.entries(fieldsOf(branchesFor(schema, value)))) {
    const one = await parse(field, own(value, key));
    if (one.ok && one.value !== undefined) filled[key] = one.value;
    if (!one.ok && own(value, key) === undefined) missing.push(key);
  }
  const broken = await refinementProblems(schema, filled, missing);
  return broken.length ? { ok: false, problems: broken } : { ok: true, value: filled };
}

/** zod skips an object's refinements when a key is missing. Here each is run, and counts unless it reads such a key. */
async function refinementProblems(schema: ZodLike, filled: Fields, missing: string[]): Promise<Problem[]> {
  const undecided = new Error("a refinement needs a key that is missing");
  const get = (): never => {
    throw undecided;
  };
  const guarded = Object.defineProperties(
    { ...filled },
    Object.fromEntries(missing.map((key) => [key, { get, enumerable: false }])),
  );
  const carrier = (core(schema) as Refinable).optional().transform(() => guarded);
  const all = layers(schema);
  // A refinement outside a transform is about what that gives.
  const inner = all.slice(all.findLastIndex(transforms) + 1);
  const problems: Problem[] = [];
  for (const { _def: { checks, effect } } of inner) {
    const refined = isFields(effect)
      ? [carrier.superRefine(effect.refinement)]
      : Array.isArray(checks)
      ? checks.map((check) => carrier.check(check))
      : [];
    for (const one of refined) {
      try {
        const parsed = await parse(one, undefined);
        if (!parsed.ok) problems.push(...parsed.problems);
      } catch (error) {
        if (error !== undecided) throw error;
      }
    }
  }
  return problems;
}

interface Refinable extends ZodLike {
  optional(): Refinable;
  transform(change: () => unknown): Refinable;
  /** zod 4. */
  check(check: unknown): ZodLike;
  superRefine(refinement: unknown): ZodLike;
}

function transforms(layer: ZodLike): boolean {
  const { effect } = layer._def;
  return kindOf(layer).startsWith("pipe") || (isFields(effect) && effect.type !== "refinement");
}
