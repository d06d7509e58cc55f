import { shallowJson } from "../common/json_text.ts";
import { asJson, type Fields, filterEntries, isFields, mapValues, own, type Path } from "../common/values.ts";
import { checkValue, type JsonSchema, type Problem } from "./json_schema.ts";

/** What can be known about a schema without running it. Plain data, so it can cross a process boundary. */
export interface SchemaInfo {
  readonly json: JsonSchema;
  /** The declared top-level fields, each with its JSON type (`""` if it has no single one). */
  readonly fields: Record<string, string>;
  /** What becomes of other keys: `closed` has no use for them, `open` keeps them, and a `record` has nothing else. */
  readonly others: "closed" | "open" | "record";
  /** The fields marked sensitive, at any depth of nested objects. */
  readonly sensitive: Path[];
  /** Where such fields of a resource ask to be kept, by their dotted paths. */
  readonly vaultPlaces?: Record<string, { vaultName?: string; vaultKey?: string }>;
}

export type Parsed = { ok: true; value: unknown } | { ok: false; problems: Problem[] };

export interface Schema {
  readonly info: SchemaInfo;
  /** With `partial`, top-level keys may be missing. */
  parse(value: unknown, partial: boolean): Promise<Parsed>;
}

/** A schema for built-in types, which spares their runs the loading of zod. Like `z.object`, it drops unknown keys. */
export function plainSchema(json: JsonSchema): Schema {
  const fields = typesOfProperties(json);
  return {
    info: { json: asJson(json), fields, others: "closed", sensitive: [] },
    parse(given, partial) {
      const value = isFields(given) ? filterEntries(given, (key) => Object.hasOwn(fields, key)) : given;
      const problems = checkValue(partial ? { ...json, required: [] } : json, value);
      return Promise.resolve(problems.length ? { ok: false, problems } : { ok: true, value });
    },
  };
}

export function typesOfProperties({ properties = {} }: JsonSchema): Record<string, string> {
  return mapValues(properties, ({ type }) => typeof type === "string" ? type : "");
}

/** The keys that the schema has no field for and would not keep. */
export function unknownKeys(info: SchemaInfo, values: Fields): string[] {
  return info.others === "closed" ? Object.keys(values).filter((key) => !Object.hasOwn(info.fields, key)) : [];
}

/** Converts top-level strings to the types of their fields. What does not convert is left for the schema to refuse. */
export function coerce(types: Record<string, string>, values: Fields): Fields {
  return mapValues(values, (value, key) => typeof value === "string" ? convert(value, own(types, key)) : value);
}

function convert(text: string, type: string | undefined): unknown {
  if (type === "boolean") return text === "true" ? true : text === "false" ? false : text;
  if (type === "number" || type === "integer") return text.trim() && Number.isFinite(+text) ? +text : text;
  if (type !== "array" && type !== "object") return text;
  const value = shallowJson(text);
  return (type === "array" ? Array.isArray(value) : isFields(value)) ? value : text;
}
