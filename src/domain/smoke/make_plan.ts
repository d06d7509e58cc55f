// From a type's methods and schemas to a plan. It knows no particular API.
import { defined } from "../common/values.ts";
import { storedArguments } from "../models/definition.ts";
import { defaultsOf } from "../models/inputs.ts";
import { filledIn, type Planning } from "./fill.ts";
import type { SmokePlan, SmokeStep } from "./plan.ts";
import { type Cycle, planCycle, stepIdOf } from "./plan_cycle.ts";
import { areAmong, choicesOf, identityOf, mayAlter, roleOf, singular, type Use, usesOf, wordsOf } from "./roles.ts";

export interface PlanOptions {
  write: boolean;
  /** The methods that were asked for by name. */
  methods: string[];
}

export const NEEDS_WRITE = "needs --write";

export function makePlan(planning: Planning, { write, methods }: PlanOptions): SmokePlan {
  const { type, definition } = planning;
  const uses = Object.values(type.methods).flatMap((method) => usesOf(type, method));
  const of = (kind: string, resource: string): Use[] =>
    uses.filter((use) =>
      use.kind === kind && (kind === "read" ? singular(use.resource) === singular(resource) : use.resource === resource)
    );
  const isAsked = ({ method }: Use): boolean => methods.includes(method.name);
  const label = ({ method, picks, resource, kind }: Use): SmokeStep => ({
    method: method.name,
    resource: Object.keys(picks).length || /create|update|delete/.test(kind) ? resource : undefined,
    case: kind,
  });

  const cycles = uses.flatMap((create): Cycle[] => {
    const { resource } = create;
    const [remove] = of("delete", resource);
    if (create !== of("create", resource)[0] || !remove) return [];
    // By convention `sync` refreshes what `create` stored. It is guarded like an update all the same.
    const actions = of("action", resource).filter((use) => isAsked(use) || /^sync/.test(use.method.name));
    const between = [...of("read", resource), ...of("update", resource), ...actions];
    return variantsOf(planning, create).map((variant) => ({ ...variant, between, remove }));
  });
  const isInCycle = (use: Use): boolean =>
    cycles.some(({ create, between, remove }) =>
      [create, ...between, remove].some(({ method, resource }) => method === use.method && resource === use.resource)
    );
  const planned = write ? parentsFirst(planning, cycles) : new Map<Cycle, SmokeStep[]>();

  const reads = uses.filter(({ kind }) => kind === "read" || kind === "list").flatMap((use) => {
    const given = Object.keys(storedArguments(definition, use.method.name));
    const isNamed = given.some((key) => identityOf(type, use.resource, key));
    const mayBeMissing = use.kind === "read" && !planning.hasState && !isNamed && of("create", use.resource).length > 0;
    const filled = filledIn(planning, use);
    // What a cycle tests is not also reported as skipped.
    const isCovered = [...planned].some(([{ between }, steps]) => between.includes(use) && !steps[0].skip);
    if (isCovered && (filled.skip || mayBeMissing)) return [];
    return { ...label(use), mayBeMissing: (mayBeMissing && !filled.skip) || undefined, ...filled };
  });

  const rest = uses.filter((use) => !/read|list/.test(use.kind)).flatMap((use) => {
    const skipped = (skip: string): SmokeStep => ({ ...label(use), skip });
    if (isInCycle(use)) return write ? [] : skipped(NEEDS_WRITE);
    if (use.kind === "action" && !mayAlter(type, use.method)) {
      if (!isAsked(use)) return skipped("of unknown kind: give it a kind, or ask for it with --write --method");
      return write ? { ...label(use), ...filledIn(planning, use) } : skipped(NEEDS_WRITE);
    }
    const lacking = ["create", "delete"].find((kind) => !of(kind, use.resource).length);
    return skipped(
      lacking ? `no ${lacking} method for ${use.resource}` : `the cycle of ${use.resource} has no use for it`,
    );
  });

  const made = [...planned.values()];
  const steps = [...reads, ...refusals(planning, uses), ...rest, ...made.flatMap((steps) => steps.slice(0, -1))];
  const cleanup = made.flatMap((steps) => steps.slice(-1)).reverse();
  return { model: definition.name, type: type.type, steps: steps.map(defined), cleanup: cleanup.map(defined) };
}

/** A bare `create` may pick among kinds that the other methods need not tell apart. */
function variantsOf({ type }: Planning, create: Use): Pick<Cycle, "label" | "create">[] {
  const isBare = wordsOf(create.method.name).length === 1 && !Object.keys(create.picks).length;
  const [key, values] = Object.entries(isBare && create.schema.properties || {})
    .map(([key, field]) => [key, choicesOf(field)] as const)
    .find(([key, values]) => key === "kind" ? values.length > 1 : areAmong(values, Object.keys(type.resources))) ?? [];
  return key && values
    ? values.map((value) => ({ label: `${value}`, create: { ...create, picks: { [key]: value } } }))
    : [{ label: create.resource, create }];
}

/** A ticket that needs a `projectId` is made in the test's own project, and so after it. */
function parentsFirst(planning: Planning, cycles: Cycle[]): Map<Cycle, SmokeStep[]> {
  const planned = new Map<Cycle, SmokeStep[]>();
  const visit = (cycle: Cycle, children: Cycle[]): SmokeStep[] => {
    const ofParent = (key: string): unknown => {
      const meaning = ({ create }: Cycle): string | undefined => identityOf(planning.type, create.resource, key);
      const parent = meaning(cycle) ? undefined : cycles.find((other) => meaning(other) && !children.includes(other));
      if (!parent || visit(parent, [...children, cycle])[0].skip) return undefined;
      return `\${{ steps.${stepIdOf(parent)}.${meaning(parent)} }}`;
    };
    const steps = planned.get(cycle) ?? planCycle(planning, cycle, ofParent);
    planned.set(cycle, steps);
    return steps;
  };
  for (const cycle of cycles) visit(cycle, []);
  return planned;
}

function refusals(planning: Planning, uses: Use[]): SmokeStep[] {
  const defaults = defaultsOf(planning.type.globalArguments?.json);
  const steps = uses.flatMap((use) =>
    (use.schema.required ?? []).filter((key) => !(key in defaults)).map((key): SmokeStep => {
      const { arguments: args, omit } = filledIn(planning, { ...use, picks: key in use.picks ? {} : use.picks }, {
        omit: [key],
      });
      return { method: use.method.name, case: `without ${key}`, arguments: args, omit, expect: "refused" };
    })
  );
  return [...Map.groupBy(steps, (step) => `${step.method} ${step.case}`).values()].map(([first]) => first);
}

/** The steps of these methods, and what they need: the steps that make and remove their resources, or that they read. */
export function narrowed(plan: SmokePlan, { type }: Pick<Planning, "type">, methods: string[]): SmokePlan {
  if (!methods.length) return plan;
  const creates = (step: SmokeStep): boolean =>
    roleOf(type, type.methods[step.method]).kind === "create" && step.expect !== "refused";
  const all = [...plan.steps, ...plan.cleanup];
  const kept = new Set(all.filter(({ method }) => methods.includes(method)));
  for (const step of kept) {
    const own = all.filter(({ resource }) => resource !== undefined && resource === step.resource);
    const made = own.slice(0, own.indexOf(step) + 1).find(creates);
    const needed = made && !made.skip ? [made, ...own.filter((other) => plan.cleanup.includes(other))] : [];
    const read = all.filter(({ id }) => id && JSON.stringify([step.arguments, step.globalArguments]).includes(id));
    for (const other of [...needed, ...read]) kept.add(other);
  }
  return { ...plan, steps: plan.steps.filter((s) => kept.has(s)), cleanup: plan.cleanup.filter((s) => kept.has(s)) };
}
