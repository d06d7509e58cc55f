import { asJson, defined, type Fields, filterEntries, isFields, mapValues, own } from "../common/values.ts";
import type { JsonSchema } from "./json_schema.ts";
import { branches, core, fieldsOf, kindOf, layers, type ZodLike } from "./zod_like.ts";

/** What a caller may give, as far as JSON Schema can say it. */
export function toJsonSchema(schema: ZodLike): JsonSchema {
  const json = converted(schema) ?? fieldByField(schema);
  const { required = [], ...rest } = json;
  const { shape } = core(schema);
  const demanded = required.filter((key) => {
    const field = own(shape, key);
    return own(json.properties, key)?.default === undefined && !(field && mayBeLeftOut(field));
  });
  return demanded.length ? { ...json, required: demanded } : rest;
}

function mayBeLeftOut(field: ZodLike): boolean {
  const decisive = layers(field).map(kindOf).find((kind) => /^(default|prefault|(non)?optional)$/.test(kind));
  return decisive !== undefined && decisive !== "nonoptional";
}

function fieldByField(schema: ZodLike): JsonSchema {
  const parts = branches(schema);
  const shared: JsonSchema = {};
  const properties = mapValues(fieldsOf(parts), (field) => {
    const { $schema, $defs, ...rest } = converted(field) ?? {};
    Object.assign(shared, defined({ $schema, $defs: $defs && { ...shared.$defs as Fields, ...$defs } }));
    return rest;
  });
  const demands = (key: string) => ({ shape = {} }: ZodLike): boolean =>
    Object.hasOwn(shape, key) && !mayBeLeftOut(shape[key]);
  const quantifier = kindOf(core(schema)) === "intersection" ? "some" : "every";
  return {
    ...shared,
    type: "object",
    properties,
    required: Object.keys(properties).filter((key) => parts[quantifier](demands(key))),
  };
}

/** A schema with an id comes as a reference to its own definition, which stays only if something else refers to it. */
function dereferenced(json: JsonSchema): JsonSchema {
  const { $ref, $defs, ...rest } = json;
  const id = String($ref).replace("#/$defs/", "").replaceAll("~1", "/").replaceAll("~0", "~");
  if (!isFields($defs) || !isFields(own($defs, id))) return json;
  const kept = JSON.stringify($defs).includes(JSON.stringify($ref)) ? $defs : filterEntries($defs, (key) => key !== id);
  return dereferenced({ ...$defs[id] as Fields, ...rest, ...Object.keys(kept).length ? { $defs: kept } : {} });
}

function converted(schema: ZodLike): JsonSchema | undefined {
  try {
    // What a transform gives cannot be expressed, but what it takes can.
    const io = layers(schema).some((layer) => kindOf(layer) === "pipe") ? "input" : "output";
    const json = schema.toJSONSchema?.({ unrepresentable: "any", io });
    return json && dereferenced(asJson(json));
  } catch {
    // Such as a BigInt default, or two schemas with one id. The caller then describes the fields one by one.
    return undefined;
  }
}
