// From a type's methods and schemas to a plan. It knows no particular API.
import { defined } from "../common/values.ts";
import { storedArguments } from "../models/definition.ts";
import { defaultsOf } from "../models/inputs.ts";
import { filledIn, type Planning } from "./fill.ts";
import type { SmokePlan, SmokeStep } from "./plan.ts";
import { planCycle } from "./plan_cycle.ts";
import { identityOf, mayAlter, roleOf, singular, type Use, usesOf } from "./roles.ts";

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

  const reads = uses.filter(({ kind }) => kind === "read" || kind === "list").map((use) => {
    const given = Object.keys(storedArguments(definition, use.method.name));
    const isNamed = given.some((key) => identityOf(type, use.resource, key));
    const mayBeMissing = use.kind === "read" && !planning.hasState && !isNamed && of("create", use.resource).length > 0;
    const filled = filledIn(planning, use);
    return { ...label(use), mayBeMissing: (mayBeMissing && !filled.skip) || undefined, ...filled };
  });

  const cycles = (write ? uses : []).flatMap((create) => {
    const { resource } = create;
    const [remove] = of("delete", resource);
    if (create !== of("create", resource)[0] || !remove) return [];
    // By convention `sync` refreshes what `create` stored. It is guarded like an update all the same.
    const actions = of("action", resource).filter((use) => isAsked(use) || /^sync/.test(use.method.name));
    const between = [...of("read", resource), ...of("update", resource), ...actions];
    return { uses: [create, ...between, remove], steps: planCycle(planning, create, between, remove) };
  });

  const rest = uses.filter((use) => !/read|list/.test(use.kind) && !cycles.some((one) => one.uses.includes(use)))
    .map((use) => {
      const isOpen = use.kind === "action" && !mayAlter(type, use.method);
      if (isOpen && isAsked(use) && write) return { ...label(use), ...filledIn(planning, use) };
      if (isOpen && !isAsked(use)) return { ...label(use), skip: "of unknown kind: ask for it with --write --method" };
      const lacking = ["create", "delete"].find((kind) => !of(kind, use.resource).length);
      const why = lacking
        ? `no ${lacking} method for ${use.resource}`
        : `the cycle of ${use.resource} has no use for it`;
      return { ...label(use), skip: write ? why : NEEDS_WRITE };
    });

  const steps = [...reads, ...refusals(planning, uses), ...rest, ...cycles.flatMap(({ steps }) => steps.slice(0, -1))];
  const cleanup = cycles.flatMap(({ steps }) => steps.slice(-1)).reverse();
  return { model: definition.name, type: type.type, steps: steps.map(defined), cleanup: cleanup.map(defined) };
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
