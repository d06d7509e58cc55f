// Create, read, update and delete, for one kind of resource.
import { type Fields, mapValues, own } from "../common/values.ts";
import { storedArguments } from "../models/definition.ts";
import type { JsonSchema } from "../schemas/json_schema.ts";
import { filledIn, type Fixed, type Planning } from "./fill.ts";
import { aimOf, objectionTo, type Subject } from "./ownership.ts";
import { smokeName, type SmokeStep } from "./plan.ts";
import { choicesOf, identityOf, isText, type Use, wordsOf } from "./roles.ts";

const NAME = "${{ smoke.name }}";
const ID = "${{ smoke.id }}";

/** A step for each of `between` and for `remove`, after that of `create`. If those two cannot both run, none does. */
export function planCycle(planning: Planning, create: Use, between: Use[], remove: Use): SmokeStep[] {
  const { type, definition } = planning;
  const { resource } = create;
  const id = wordsOf(`create ${resource}`).join("_");
  const namedBy = namingArguments(planning, create, remove);
  const subject: Subject = { noun: resource, namedBy, isOurs: (value) => value.startsWith("${{ s") };

  const specs = Object.values(type.resources).map(({ schema }) => schema.fields);
  const known = (key: string): unknown =>
    specs.some((fields) => key in fields) && !(key in create.method.arguments.fields) && /^[a-z]\w*$/i.test(key)
      ? `\${{ steps.${id}.attributes.${key} }}`
      : undefined;
  // Generated cloud models call it `identifier` whether it is an id or, as mostly, the resource's own kind of name.
  const isName = (key: string): boolean => key === "identifier" && namedBy.some((other) => other !== "name");
  const idFor = (key: string): unknown => (key === "id" ? ID : known(key)) ?? (isName(key) ? NAME : ID);
  const fixed = (use: Use): Fixed => aimed(planning, use, namedBy, idFor);
  const made = filledIn(planning, create, fixed(create));
  const steps = [create, ...between, remove].map((use): SmokeStep => {
    const fromCreate = (key: string): unknown =>
      use.kind === "update" ? known(key) : own(made.arguments, key) ?? known(key);
    const filled = use === create ? made : filledIn(planning, use, fixed(use), fromCreate);
    const step = { id: use === create ? id : undefined, method: use.method.name, resource, case: use.kind, ...filled };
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
