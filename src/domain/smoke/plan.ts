// The plan of a smoke test, as `--plan` prints it and `--plan-file` takes it. design/smoke.md has the format.
import { SwampError } from "../common/errors.ts";
import { itemized, listed } from "../common/text.ts";
import { type Fields, filterEntries, own } from "../common/values.ts";
import { locatorFor } from "../files/locate.ts";
import { parseDocument } from "../files/parse.ts";
import { type Definition, storedArguments } from "../models/definition.ts";
import type { TypeDescription } from "../models/model_type.ts";
import { normalizeType } from "../models/type_name.ts";
import { checkValue, formatProblem, type JsonSchema, type Problem } from "../schemas/json_schema.ts";
import { BOOLEAN, FILLED_TEXT, listOf, MAPPING, record, TEXT, textWhere } from "../schemas/shapes.ts";
import { roleOf, wordsOf } from "./roles.ts";

export interface SmokeStep {
  /** Under which later steps find what it stored. */
  id?: string;
  method: string;
  resource?: string;
  case?: string;
  arguments?: Fields;
  globalArguments?: Fields;
  /** Arguments, global or not, to take out of the definition. */
  omit?: string[];
  /** With `refused`, only the arguments are checked, and the method never starts. */
  expect?: "success" | "failure" | "refused";
  /** Text that the expected error must hold. */
  error?: string;
  /** For a read of something that may not have been made yet. */
  mayBeMissing?: boolean;
  /** Why it is not run. */
  skip?: string;
}

export interface StoredItem {
  specName: string;
  name: string;
  attributes: Fields;
}

/** Something that a smoke test made. */
export interface Made {
  /** The plan's word for it. */
  resource: string;
  /** The type's. */
  noun: string;
  name: string;
  /** The arguments that gave it that name. */
  namedBy: string[];
  id?: string;
  stored: StoredItem[];
}

export interface SmokePlan {
  model?: string;
  type?: string;
  steps: SmokeStep[];
  cleanup: SmokeStep[];
  /** What an earlier run could not remove. */
  leftover?: Made;
}

export const PREFIX = "smoke-test-";

export function smokeName(resource: string, time: number): string {
  return `${PREFIX}${wordsOf(resource).join("-")}-${time}`;
}

/** What a step gives its method, before any schema's defaults. */
export function givenTo(step: SmokeStep, definition: Definition): { args: Fields; globals: Fields } {
  const kept = (values: Fields): Fields => filterEntries(values, (key) => !step.omit?.includes(key));
  return {
    args: kept({ ...storedArguments(definition, step.method), ...step.arguments }),
    globals: kept({ ...definition.globalArguments, ...step.globalArguments }),
  };
}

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
export async function readPlan(text: string, file: string, type: TypeDescription): Promise<SmokePlan> {
  const document = parseDocument(text, file) ?? null;
  const plan = { cleanup: [], ...document as Partial<SmokePlan> } as SmokePlan;
  const malformed = checkValue(PLAN, document);
  const problems = malformed.length ? malformed : problemsOf(plan, type);
  if (!problems.length) return plan;
  const locate = await locatorFor(text, file);
  const lines = problems.map((problem) => `${formatProblem(problem)} (line ${locate(problem.path).line})`);
  throw new SwampError("invalid_file", itemized("not a valid smoke plan", lines), {
    place: locate(problems[0].path),
    hint: "Correct that, or start again from what --plan prints.",
  });
}

export function problemsOf(plan: SmokePlan, type: TypeDescription): Problem[] {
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
      const isRemoved = plan.cleanup.some((other) => other.resource === resource && kindOf(other) === "delete");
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
