// A plan that somebody has edited. What is wrong with it is said before anything is created.
import { SwampError } from "../common/errors.ts";
import { itemized, listed } from "../common/text.ts";
import { own } from "../common/values.ts";
import { locatorFor } from "../files/locate.ts";
import { parseDocument } from "../files/parse.ts";
import { defaultsOf } from "../models/inputs.ts";
import { normalizeType } from "../models/type_name.ts";
import { checkValue, formatProblem, type JsonSchema, type Problem } from "../schemas/json_schema.ts";
import { BOOLEAN, FILLED_TEXT, listOf, MAPPING, record, TEXT, textWhere } from "../schemas/shapes.ts";
import type { Planning } from "./fill.ts";
import { namesIn, nounOf, objectionTo } from "./ownership.ts";
import { givenTo, PREFIX, type SmokePlan, type SmokeStep } from "./plan.ts";
import { roleOf } from "./roles.ts";

type About = Pick<Planning, "type" | "definition">;

function closed(...parts: Parameters<typeof record>): JsonSchema {
  return { ...record(...parts), additionalProperties: false };
}

const STEPS = listOf(closed({ method: TEXT }, {
  id: FILLED_TEXT,
  resource: FILLED_TEXT,
  case: TEXT,
  arguments: MAPPING,
  globalArguments: MAPPING,
  omit: listOf(TEXT),
  expect: { enum: ["success", "failure", "refused"] },
  error: TEXT,
  mayBeMissing: BOOLEAN,
  skip: FILLED_TEXT,
}));
const PLAN = closed({ steps: STEPS }, {
  model: TEXT,
  type: TEXT,
  cleanup: STEPS,
  leftover: closed({
    resource: FILLED_TEXT,
    noun: FILLED_TEXT,
    name: textWhere((name) => /^smoke-test-[a-z\d-]*-\d+$/.test(name), `must be like ${PREFIX}RESOURCE-TIME`),
    namedBy: listOf(TEXT),
    stored: listOf(closed({ specName: TEXT, name: TEXT, attributes: MAPPING })),
  }, { id: TEXT }),
});

/** @throws SwampError with every problem and its line, before anything has run. */
export async function readPlan(text: string, file: string, about: About): Promise<SmokePlan> {
  const document = parseDocument(text, file) ?? null;
  const plan = { cleanup: [], ...document as Partial<SmokePlan> } as SmokePlan;
  const malformed = checkValue(PLAN, document);
  const faulty = malformed.length ? malformed : problemsOf(plan, about);
  const problems = faulty.length ? faulty : plan.cleanup.flatMap((step, index) => {
    const why = refusalOf(plan, step, about);
    return why ? { path: ["cleanup", index], message: `would be refused: ${why}` } : [];
  });
  if (!problems.length) return plan;
  const locate = await locatorFor(text, file);
  const lines = problems.map((problem) => `${formatProblem(problem)} (line ${locate(problem.path).line})`);
  throw new SwampError("invalid_file", itemized("not a valid smoke plan", lines), {
    place: locate(problems[0].path),
    hint: "Correct that, or start again from what --plan prints.",
  });
}

function problemsOf(plan: SmokePlan, { type }: About): Problem[] {
  if (plan.type && normalizeType(plan.type) !== type.type) {
    return [{ path: ["type"], message: `is ${plan.type}, but the model has the type ${type.type}` }];
  }
  const kindOf = ({ method }: SmokeStep): string | undefined =>
    own(type.methods, method) && roleOf(type, type.methods[method]).kind;
  const ids = new Set<string>();
  return (["steps", "cleanup"] as const).flatMap((part) =>
    plan[part].flatMap((step, index) => {
      const { id, resource, skip, expect = "success" } = step;
      const kind = kindOf(step);
      const runs = !skip && expect !== "refused";
      const creates = runs && kind === "create";
      const isRemoved = plan.cleanup.some((other) =>
        other.resource === resource && kindOf(other) === "delete" && !other.skip && other.expect !== "refused"
      );
      const faults = {
        method: !kind && `"${step.method}" is no method of the type (it has ${listed(Object.keys(type.methods))})` ||
          creates && part === "cleanup" && "creates something, which clean-up cannot" ||
          creates && resource && expect === "success" && !isRemoved && `needs a delete of "${resource}" under cleanup`,
        resource: !resource && runs && (part === "cleanup" || /create|update|delete/.test(kind ?? "")) &&
          "is required of a step that creates, updates, deletes or cleans up",
        error: step.error !== undefined && expect === "success" && "needs expect: failure",
        id: id && ids.has(id) && `"${id}" is that of an earlier step`,
      };
      if (id) ids.add(id);
      return Object.entries(faults).flatMap(([key, message]) => message ? { path: [part, index, key], message } : []);
    })
  );
}

/** Why the run would refuse this step of the clean-up, as far as that is known before the service has answered. */
function refusalOf({ steps, cleanup }: SmokePlan, step: SmokeStep, { type, definition }: About): string | undefined {
  const kindOf = ({ method }: SmokeStep): string => roleOf(type, type.methods[method]).kind;
  const calls = steps.filter(({ resource, skip, expect }) =>
    resource === step.resource && !skip && expect !== "refused"
  );
  const create = calls.find((one) => kindOf(one) === "create");
  if (!create || step.skip || step.expect || /read|list/.test(kindOf(step))) return undefined;

  const all = [...steps, ...cleanup];
  const placesOf = (text: string): number[] =>
    Array.from(text.matchAll(/\$\{\{[^}]*?\bsteps\.(\w+)/g), ([, id]) => all.findIndex((one) => one.id === id));
  const { args, globals } = givenTo(step, definition);
  if (placesOf(JSON.stringify([args, globals])).includes(-1)) return "it reads a step that the plan does not have";
  const given = { ...defaultsOf(type.globalArguments?.json), ...globals, ...args };
  const lacking = type.methods[step.method].arguments.json.required?.filter((key) => !(key in given));
  if (lacking?.length) return `it has no value for ${listed(lacking)}`;

  const named = (one: SmokeStep): SmokeStep =>
    JSON.parse(JSON.stringify(one).replaceAll("smoke.name", `smoke.name ${PREFIX}`));
  return objectionTo(type, definition, named(step), {
    noun: nounOf(type, definition, create),
    namedBy: namesIn(named(create), definition, PREFIX),
    // A step from before the create cannot have seen what that made.
    isOurs: (value) => /\bsmoke\.|\bsteps\[/.test(value) || placesOf(value).some((at) => at >= all.indexOf(create)),
    seen: calls.some((one) => kindOf(one) === "read") ? "ours" : undefined,
  });
}
