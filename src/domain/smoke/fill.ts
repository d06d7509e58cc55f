// The arguments of a planned step: from the definition, then the schema's defaults, examples and enums.
import { listed } from "../common/text.ts";
import { type Fields, filterEntries, mapValues, own } from "../common/values.ts";
import { type Definition, storedArguments } from "../models/definition.ts";
import { defaultsOf, inputsSchema, mentionsInput } from "../models/inputs.ts";
import type { TypeDescription } from "../models/model_type.ts";
import { checkValue, type JsonSchema } from "../schemas/json_schema.ts";
import type { SmokeStep } from "./plan.ts";
import { choicesOf, type Use } from "./roles.ts";

export interface Planning {
  type: TypeDescription;
  definition: Definition;
  /** Whether the model has stored a resource that is not deleted. */
  hasState: boolean;
}

/** What a step has whatever the definition says. */
export type Fixed = Pick<SmokeStep, "arguments" | "globalArguments" | "omit">;

/** `known` gives what an earlier step knows of a required argument that the definition lacks. */
export function filledIn(
  { type, definition }: Planning,
  { method, kind, schema, picks }: Use,
  fixed: Fixed = {},
  known: (key: string) => unknown = () => undefined,
): Fixed & Pick<SmokeStep, "skip"> {
  const defaults = defaultsOf(definition.inputs);
  const unset = Object.keys(inputsSchema(definition.inputs).properties).filter((name) => !(name in defaults));
  const needsInput = (value: unknown): boolean => unset.some((name) => mentionsInput(value, name));
  const stored = storedArguments(definition, method.name);
  const args = { ...picks, ...fixed.arguments };
  const omit = [...fixed.omit ?? [], ...Object.keys(stored).filter((key) => needsInput(stored[key]) && !(key in args))];
  const usable = (values: Fields): Fields =>
    filterEntries(values, (key, value) => !omit.includes(key) && !needsInput(value));
  const given = usable(stored);
  const globals = usable({ ...defaultsOf(type.globalArguments?.json), ...definition.globalArguments });

  const missing: string[] = [];
  for (const [key, field] of Object.entries(schema.properties ?? {})) {
    if (key in args || fixed.omit?.includes(key)) continue;
    const isRequired = schema.required?.includes(key);
    const isGiven = key in given || key in globals || key in (fixed.globalArguments ?? {});
    // What is sensitive stays in the definition, where the run finds it.
    const value = method.arguments.sensitive.some(([top]) => top === key)
      ? undefined
      : isGiven
      ? own(given, key)
      : isRequired
      ? known(key) ?? sampleOf(field)
      : plainDefault(field) ?? (kind === "update" ? exampleOf(field) : undefined);
    if (value !== undefined) args[key] = value;
    else if (isRequired && !isGiven) missing.push(key);
  }
  const filled = <T extends object>(value: T): T | undefined => Object.keys(value).length ? value : undefined;
  return {
    arguments: filled(args),
    globalArguments: filled(fixed.globalArguments ?? {}),
    omit: filled(omit.filter((key) => !(key in args))),
    skip: missing.length ? `no value for ${listed(missing)}` : undefined,
  };
}

/** The default of a field that transforms is what it gives, which it may not take. */
function plainDefault(field: JsonSchema): unknown {
  return field.type && field.type !== "object" && !checkValue(field, field.default).length ? field.default : undefined;
}

function exampleOf({ examples, example }: JsonSchema): unknown {
  return Array.isArray(examples) ? examples[0] : example;
}

export function sampleOf(field: JsonSchema): unknown {
  const value = field.default ?? exampleOf(field) ?? choicesOf(field)[0];
  if (value !== undefined) return value;
  const item = field.items && sampleOf(field.items);
  if (item !== undefined) return [item];
  if (!field.properties) return undefined;
  const inner = mapValues(filterEntries(field.properties, (key) => !!field.required?.includes(key)), sampleOf);
  return Object.values(inner).includes(undefined) ? undefined : inner;
}
