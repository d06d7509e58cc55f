// Create, read, update and delete, for one kind of resource.
import { type Fields, mapValues, own } from "../common/values.ts";
import { storedArguments } from "../models/definition.ts";
import type { JsonSchema } from "../schemas/json_schema.ts";
import { filledIn, type Fixed, type Planning, sampleOf } from "./fill.ts";
import { aimOf, objectionTo, type Subject } from "./ownership.ts";
import { smokeName, type SmokeStep } from "./plan.ts";
import { choicesOf, identityOf, isText, nounFor, type Use, wordsOf } from "./roles.ts";

const NAME = "${{ smoke.name }}";
const ID = "${{ smoke.id }}";

export interface Cycle {
  /** The plan's word for what it makes. */
  label: string;
  create: Use;
  between: Use[];
  remove: Use;
}

export function stepIdOf({ label }: Cycle): string {
  return wordsOf(`create ${label}`).join("_");
}

/**
 * A step for each of `between` and for `remove`, after that of `create`. If those two cannot both run, none does.
 * `ofParent` gives an argument that means what an earlier cycle makes.
 */
export function planCycle(planning: Planning, cycle: Cycle, ofParent: (key: string) => unknown): SmokeStep[] {
  const { type, definition } = planning;
  const { label, create, between, remove } = cycle;
  const id = stepIdOf(cycle);
  const namedBy = namingArguments(planning, create, remove);
  const subject: Subject = { noun: create.resource, namedBy, isOurs: (value) => value.startsWith("${{ s") };

  // A ticket's `projectId` says nothing of what a project stores.
  const named = Object.keys(type.resources).filter((name) => nounFor(name) === nounFor(label));
  const specs = (named.length ? named : Object.keys(type.resources)).map((name) => type.resources[name].schema);
  const stored = (key: string, isSure = true): unknown =>
    specs.some(({ fields, json }) => isSure ? json.required?.includes(key) : key in fields) &&
      !(key in create.method.arguments.fields) && /^[a-z]\w*$/i.test(key)
      ? `\${{ steps.${id}.attributes.${key} }}`
      : undefined;
  // Generated cloud models call it `identifier` whether it is an id or, as mostly, the resource's own kind of name.
  const isName = (key: string): boolean => key === "identifier" && namedBy.some((other) => other !== "name");
  const idFor = (key: string): unknown => (key === "id" ? ID : stored(key, false)) ?? (isName(key) ? NAME : ID);
  const fixed = (use: Use): Fixed => aimed(planning, use, namedBy, idFor);
  const made = filledIn(planning, create, fixed(create), ofParent);
  const steps = [create, ...between, remove].map((use): SmokeStep => {
    // An update is worth more with a value of its own.
    const known = (key: string): unknown =>
      ofParent(key) ?? (use.kind === "update" ? sampleOf(use.schema.properties?.[key] ?? {}) : undefined) ??
        own(made.arguments, key) ?? stored(key);
    const filled = use === create ? { id, ...made } : filledIn(planning, use, fixed(use), known);
    const step = { id: undefined, method: use.method.name, resource: label, case: use.kind, ...filled };
    if (step.skip) return step;
    if (use.kind !== "read") return { ...step, skip: objectionTo(type, definition, step, subject) };
    if (!Object.keys(aimOf(type, definition, step, subject).direct).length) subject.seen = "ours";
    return step;
  });

  const [first, last] = [steps[0], steps[steps.length - 1]];
  first.skip ??= namingProblem(planning, create, namedBy) ??
    (last.skip && `${last.method} could not remove it: ${last.skip}`);
  return first.skip ? steps.map((step) => ({ ...step, skip: step.skip ?? `${first.method} is skipped` })) : steps;
}

/** The arguments of `create`, or the global ones, that take the name. */
function namingArguments({ type }: Planning, { resource, schema }: Use, remove: Use): string[] {
  const globals = type.globalArguments?.json ?? {};
  const secrets = type.globalArguments?.sensitive.map((path) => path.join()) ?? [];
  const texts = [schema, globals].flatMap((one) => Object.keys(one.properties ?? {}).filter((key) => isText(one, key)))
    .filter((key) => !secrets.includes(key));
  const required = schema.required?.filter((key) => texts.includes(key)) ?? [];
  const as = (key: string): string | undefined => identityOf(type, resource, key);
  const named = texts.filter((key) => as(key) === "name" && !/slug$/i.test(key));
  const guesses = [
    texts.filter((key) => /^(title|label|display_?name)$/i.test(key)),
    required.filter((key) => remove.schema.required?.includes(key)),
    required.filter((key) => /name$/i.test(key)),
  ];
  const chosen = required.filter(as);
  const guess = named.length || chosen.length ? [] : guesses.find((keys) => keys.length === 1) ?? [];
  return [...new Set([...named, ...chosen, ...guess])];
}

function namingProblem({ type }: Planning, { resource, schema }: Use, namedBy: string[]): string | undefined {
  const name = smokeName(resource, 1e12);
  const unfit = namedBy.find((key) => {
    const { maxLength, pattern } = own(schema.properties, key) ?? type.globalArguments?.json.properties?.[key] ?? {};
    return name.length > Number(maxLength) || (typeof pattern === "string" && !new RegExp(pattern).test(name));
  });
  if (unfit) return `${unfit} does not take a name like ${name}`;
  return namedBy.length ? undefined : "no argument takes a name for it";
}

/** Points each argument that could mean something that exists at what the cycle makes. */
function aimed(
  { type, definition }: Planning,
  { method, kind, resource, schema }: Use,
  namedBy: string[],
  idFor: (key: string) => unknown,
): Fixed {
  const omit: string[] = [];
  const pointed = ({ properties = {}, required = [] }: JsonSchema, given: Fields, isGlobal: boolean): Fields => {
    const as = (key: string): string | undefined => namedBy.includes(key) ? "name" : identityOf(type, resource, key);
    const secrets = (isGlobal ? type.globalArguments : method.arguments)?.sensitive.map((path) => path.join());
    const keys = Object.keys({ ...properties, ...given })
      .filter((key) => as(key) && !secrets?.includes(key) && !choicesOf(own(properties, key) ?? {}).length);
    const isSet = (key: string): boolean => key in given || own(properties, key)?.default !== undefined;
    let wanted = keys.filter((key) => isSet(key) || required.includes(key) || (isGlobal && namedBy.includes(key)));
    if (kind === "create") {
      omit.push(...wanted.filter((key) => !namedBy.includes(key)));
      wanted = keys.filter((key) => namedBy.includes(key));
    } else if (!wanted.length && !isGlobal) {
      // An update's optional name is what it renames to.
      wanted = [...keys.filter((key) => as(key) === "id"), ...kind === "update" ? [] : keys].slice(0, 1);
    }
    return mapValues(
      Object.fromEntries(wanted.map((key) => [key, as(key) === "id" ? idFor(key) : NAME])),
      (value, key) => own(properties, key)?.type === "array" ? [value] : value,
    );
  };
  return {
    arguments: pointed(schema, storedArguments(definition, method.name), false),
    globalArguments: pointed(type.globalArguments?.json ?? {}, definition.globalArguments, true),
    omit,
  };
}
