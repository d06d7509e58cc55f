import { SwampError } from "../common/errors.ts";
import { itemized, listed } from "../common/text.ts";
import { type Fields, filterEntries } from "../common/values.ts";
import { expressionsIn } from "../expressions/evaluate.ts";
import type { Problem } from "../schemas/json_schema.ts";
import { coerce, type SchemaInfo, unknownKeys } from "../schemas/schema.ts";
import type { MethodInfo, ModelType, TypeDescription } from "./model_type.ts";

export interface CheckedArguments {
  /** Parsed, with defaults, if there was no problem and no expression; else only coerced. */
  values: Fields;
  problems: Problem[];
}

export interface Strictness {
  /** Top-level keys may be missing. */
  partial: boolean;
  /** Some value is still an expression, so only the keys can be judged. By default this is looked up. */
  unresolved?: boolean;
}

/** Coerces and checks the global arguments, or a method's own. Unknown keys are problems. */
export async function checkArguments(
  type: ModelType,
  method: MethodInfo | undefined,
  given: Fields,
  { partial, unresolved = expressionsIn(given).length > 0 }: Strictness,
): Promise<CheckedArguments> {
  const schema = method?.arguments ?? type.description.globalArguments;
  if (!schema) return { values: given, problems: [] };
  const values = coerce(schema.fields, given);
  const unknown = unknownKeys(schema, values);
  const problems: Problem[] = unknown.map((key) => ({
    path: [key],
    message: `is unknown (valid: ${validKeys(schema)})`,
  }));
  if (unresolved) return { values, problems };
  const known = filterEntries(values, (key) => !unknown.includes(key));
  const parsed = await type.validate(method ? { method: method.name } : "globals", known, partial);
  return parsed.ok
    ? { values: parsed.value as Fields, problems }
    : { values, problems: [...problems, ...parsed.problems] };
}

/** The global arguments that fill the method's arguments of the same name. A record schema gets none. */
export function inheritedGlobals({ arguments: schema }: MethodInfo, globals: Fields): Fields {
  return filterEntries(globals, (key) => schema.others === "open" || Object.hasOwn(schema.fields, key));
}

function validKeys(...schemas: (SchemaInfo | undefined)[]): string {
  return listed([...new Set(schemas.flatMap((schema) => Object.keys(schema?.fields ?? {})))], 100);
}

/** @throws SwampError if the method has no field for one of the inputs. */
export function assertMethodTakes(type: TypeDescription, method: MethodInfo, inputs: Fields): void {
  const unknown = unknownKeys(method.arguments, inputs);
  if (!unknown.length) return;
  const global = unknown.find((key) => Object.hasOwn(type.globalArguments?.fields ?? {}, key));
  throw unknownInputs(type, method, unknown, validKeys(method.arguments), global);
}

/**
 * Sorts the inputs of a run that has no definition to go by into the method's and the global ones.
 * @throws SwampError for one that neither takes.
 */
export function routeInputs(
  type: TypeDescription,
  method: MethodInfo,
  inputs: Fields,
): { own: Fields; globals: Fields } {
  const global = type.globalArguments;
  const isGlobal = (key: string): boolean => {
    if (!global || Object.hasOwn(method.arguments.fields, key)) return false;
    return Object.hasOwn(global.fields, key) || (global.others !== "closed" && method.arguments.others === "closed");
  };
  const own = filterEntries(inputs, (key) => !isGlobal(key));
  const unknown = unknownKeys(method.arguments, own);
  if (unknown.length) throw unknownInputs(type, method, unknown, validKeys(method.arguments, global));
  return { own, globals: coerce(global?.fields ?? {}, filterEntries(inputs, isGlobal)) };
}

function unknownInputs(
  type: TypeDescription,
  method: MethodInfo,
  keys: string[],
  valid: string,
  global?: string,
): SwampError {
  const names = keys.map((key) => `"${key}"`).join(", ");
  return new SwampError(
    "validation_failed",
    `${itemized(`Unknown input for ${method.name}`, [names])}. Valid: ${valid}`,
    {
      hint: global
        ? `"${global}" is a global argument: set it in the definition, with swamp model edit.`
        : `See the arguments: swamp model type describe ${type.type}`,
    },
  );
}
