// The promise of a smoke test: it changes only what it made. Both the planner and the run ask here.
import { listed } from "../common/text.ts";
import { defined, type Fields, filterEntries, isFields, mapValues, own } from "../common/values.ts";
import type { Definition } from "../models/definition.ts";
import type { TypeDescription } from "../models/model_type.ts";
import type { SchemaInfo } from "../schemas/schema.ts";
import { givenTo, PREFIX, type SmokeStep } from "./plan.ts";
import { choicesOf, identityOf, mayAlter, resourceOf, roleOf, usesOf, wordsOf } from "./roles.ts";

/** What is known of the thing that a step is to make or change. */
export interface Subject {
  noun: string;
  namedBy: string[];
  isOurs(value: string): boolean;
  /** What the last read found that took neither name nor id. */
  seen?: "ours" | "another";
}

/** The last words of arguments that say where and how to call, and so name nothing to change. */
const SETTING =
  /^(url|uri|host|hostname|endpoint|port|base|api|token|key|secret|password|user|username|email|region|location|zone|project|account|org|organization|tenant|namespace|workspace|profile|version|timeout|retries|ms|seconds)$/;

/** The values of the arguments that say which one is meant: the method's own, and the global ones. */
export function aimOf(type: TypeDescription, definition: Definition, step: SmokeStep, subject: Subject) {
  const method = type.methods[step.method];
  const given = givenTo(step, definition);
  const globals = considered(type.globalArguments, given.globals);
  const inherited = filterEntries(globals, (key) => Object.hasOwn(method.arguments.fields, key));
  const args = considered(method.arguments, { ...inherited, ...given.args });
  const names = (key: string): boolean => subject.namedBy.includes(key) || !!identityOf(type, subject.noun, key);
  return { args, globals, direct: filterEntries(args, names), global: filterEntries(globals, names) };
}

export function nounOf(type: TypeDescription, definition: Definition, step: SmokeStep): string {
  const { args, globals } = givenTo(step, definition);
  return resourceOf(type, type.methods[step.method], { ...globals, ...args });
}

/** With the schema's defaults, and without what cannot name anything: a secret, or one of a few choices. */
function considered(schema: SchemaInfo | undefined, given: Fields): Fields {
  const fields = schema?.json.properties ?? {};
  return filterEntries(
    defined({ ...mapValues(fields, (field) => field.default), ...given }),
    (key, value) =>
      value !== null && !choicesOf(own(fields, key) ?? {}).length &&
      !schema?.sensitive.some((path) => path.join() === key),
  );
}

/** Why the step might touch something that the test did not make, if it might. */
export function objectionTo(
  type: TypeDescription,
  definition: Definition,
  step: SmokeStep,
  subject: Subject,
): string | undefined {
  const { kind } = roleOf(type, type.methods[step.method]);
  const { args, globals, direct, global } = aimOf(type, definition, step, subject);
  const isAimed = kind !== "create" && hasAny(direct);
  const isOurs = (value: unknown): boolean =>
    Array.isArray(value) ? value.length > 0 && value.every(isOurs) : !isFields(value) && subject.isOurs(`${value}`);
  const foreign = [...Object.entries(direct), ...isAimed ? [] : Object.entries(global)].filter(([, v]) => !isOurs(v));
  if (foreign.length) return `${listed(foreign.map(([key]) => key))} names something that this test did not create`;
  if (kind === "create") return undefined;
  if (args.all === true) return "all is true";
  // Our widget's id may be that of somebody's gadget, unless it is given as `widgetId`.
  const noun = nounOf(type, definition, step);
  const isTied = Object.entries(direct).some(([key, value]) =>
    !identityOf(type, noun, key) || holdsName(value, PREFIX)
  );
  if (noun !== subject.noun && mayAlter(type, type.methods[step.method]) && !isTied) {
    return `it is about "${noun}", and what was created is "${subject.noun}"`;
  }
  if (isAimed) return undefined;

  // It finds its target by itself: in the copy's own data, which is safe, or in an argument that we cannot tell apart.
  if (subject.seen === "another") return "it takes no name or id, and a read that takes none found something else";
  const properties = Object.values(type.methods).flatMap((method) => usesOf(type, method))
    .filter((use) => use.kind === "create" && use.resource === subject.noun)
    .flatMap(({ schema }) => Object.keys(schema.properties ?? {}));
  const suspects = [
    ...mayName(args).filter((key) => !properties.includes(key) && (kind === "delete" || !own(step.arguments, key))),
    ...subject.seen || hasAny(global) ? [] : mayName(globals),
  ];
  return suspects.length ? `it takes no name or id, and ${listed(suspects)} may name something that exists` : undefined;
}

function hasAny(values: Fields): boolean {
  return Object.keys(values).length > 0;
}

function mayName(values: Fields): string[] {
  const isSetting = (key: string): boolean =>
    SETTING.test(wordsOf(key).filter((word) => word !== "id" && word !== "name").at(-1) ?? "");
  return Object.keys(values).filter((key) => typeof values[key] !== "boolean" && !isSetting(key));
}

/** The arguments that have the name in them. */
export function namesIn(step: SmokeStep, definition: Definition, name: string): string[] {
  const { args, globals } = givenTo(step, definition);
  const entries = [...Object.entries(args), ...Object.entries(globals)];
  return [...new Set(entries.filter(([, value]) => holdsName(JSON.stringify(value), name)).map(([key]) => key))];
}

/** An API may change the case of a name, or put it in a path. */
export function holdsName(value: unknown, name: string): boolean {
  return typeof value === "string" && value.toLowerCase().replaceAll("_", "-").includes(name);
}

/** The mapping in stored data that has the name, and those around it up to the nearest list, innermost first. */
export function recordsNamed(value: unknown, name: string, around: Fields[] = []): Fields[] | undefined {
  if (typeof value !== "object" || value === null) return undefined;
  const here = isFields(value) ? [value, ...around] : [];
  if (isFields(value) && Object.values(value).some((inner) => holdsName(inner, name))) return here;
  return Object.values(value).values().map((inner) => recordsNamed(inner, name, here)).find(Boolean);
}

/** The ids and names in such mappings, a plain `id` first. */
export function identitiesIn(type: TypeDescription, resource: string, records: Fields[], as: "name" | "id"): string[] {
  return records.flatMap((record) => Object.entries(record).sort(([a], [b]) => +(b === "id") - +(a === "id")))
    .filter(([key, value]) => /string|number/.test(typeof value) && identityOf(type, resource, key) === as)
    .map(([, value]) => `${value}`).filter(Boolean);
}
