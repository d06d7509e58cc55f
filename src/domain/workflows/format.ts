// The format of a workflow file, as data. The reader enforces it, and `workflow schema get` publishes it.
import { waitMs } from "../common/duration.ts";
import { showValue } from "../common/errors.ts";
import { type Fields, isFields } from "../common/values.ts";
import { GARBAGE_COLLECTION, LIFETIME } from "../data/retention.ts";
import { fillsWhole, slotsOf } from "../expressions/template.ts";
import { REPORT_CHOICE, STORED_NAME } from "../models/definition.ts";
import { INPUTS_SCHEMA } from "../models/inputs.ts";
import type { JsonSchema, Problem } from "../schemas/json_schema.ts";
import { BOOLEAN, FILLED_TEXT, listOf, mapOf, MAPPING, record, TEXT, textWhere } from "../schemas/shapes.ts";
import { SEVERITIES } from "./workflow.ts";

export interface Shape extends JsonSchema {
  /** What messages call a mapping. In one that has a title, a key without a value is absent, and defaults apply. */
  title?: string;
  /** Told apart by their `type`. */
  oneOf?: Shape[];
  /** Recognises a known mistake, which is then all that is said about the value. The path starts at the value. */
  slip?: (value: unknown) => Problem | undefined;
}

type Keys = Record<string, Shape>;

const UUID = /^[0-9a-fA-F]{8}-[0-9a-fA-F]{4}-[1-8][0-9a-fA-F]{3}-[89abAB][0-9a-fA-F]{3}-[0-9a-fA-F]{12}$/;
const NAME: Shape = { ...FILLED_TEXT, minLength: 1 };
const TAGS = mapOf(TEXT);

export function isWorkflowId(text: string): boolean {
  return UUID.test(text);
}

function about(description: string, shape: Shape, fallback?: unknown): Shape {
  return { description, ...shape, default: fallback };
}

function atLeast(minimum: number, type: "integer" | "number"): Shape {
  return { type, minimum, rule: (value: number) => value < minimum ? `must be ${minimum} or more, got ${value}` : "" };
}

function wait(leastMs: number): Shape {
  const rule = `must be a duration ${leastMs ? "above zero " : ""}such as 500ms, 30s or 5m`;
  return {
    type: ["string", "number"],
    rule: (value: string | number) => (waitMs(value) ?? -1) < leastMs ? `${rule}, got ${showValue(value)}` : "",
  };
}

/** A mapping whose unknown keys are dropped. */
function lenient(title: string, required: Keys, optional?: Keys): Shape {
  return { title, ...record(required, optional) };
}

/** A mapping whose unknown keys are refused. */
function strict(title: string, required: Keys, optional?: Keys): Shape {
  return { ...lenient(title, required, optional), additionalProperties: false };
}

function variant(types: string[], required: Keys = {}, optional?: Keys): Shape {
  return lenient(types.join(", "), { type: { type: "string", enum: types }, ...required }, optional);
}

/** Stands for `CONDITION`, which holds itself. */
export const A_CONDITION: Shape = { type: "object", $ref: "#/$defs/condition" };

export const CONDITION: Shape = {
  type: "object",
  description: "What must be true of the status of the job or step that the dependency names",
  oneOf: [
    variant(["succeeded", "failed", "skipped", "completed", "always"]),
    variant(["and", "or"], { conditions: { ...listOf(A_CONDITION), minItems: 2 } }),
    variant(["not"], { condition: A_CONDITION }),
  ],
  slip: (value) =>
    typeof value === "string" ? { path: [], message: `must be a mapping: write { type: ${value} }` } : undefined,
};

function dependency(on: "job" | "step"): Shape {
  const form = (name: unknown): string => `write { ${on}: ${name ?? "NAME"}, condition: { type: succeeded } }`;
  return {
    ...lenient("dependency", { [on]: NAME, condition: A_CONDITION }),
    slip(value) {
      if (typeof value === "string") return { path: [], message: `a name alone is no dependency: ${form(value)}` };
      const missing = isFields(value) && [on, "condition"].find((key) => (value[key] ?? null) === null);
      return missing ? { path: [missing], message: `is required: ${form(value[on])}` } : undefined;
    },
  };
}

export const JOB_DEPENDENCY: Shape = dependency("job");
export const STEP_DEPENDENCY: Shape = dependency("step");

const TASK_INPUTS: Shape = {
  type: ["object", "string"],
  rule: (value: Fields | string) =>
    typeof value !== "string" || slotsOf(value.trim()).some((slot) => fillsWhole(value.trim(), slot))
      ? undefined
      : "must be a mapping, or one ${{ … }} that gives a mapping",
};

function taskSlip(task: unknown): Problem | undefined {
  if (!isFields(task)) return undefined;
  const has = (key: string): boolean => (task[key] ?? null) !== null;
  const at = (key: string, message: string): Problem => ({ path: [key], message });
  if (task.type === "shell") {
    return at(
      "type",
      "shell is no kind of task. A command runs on a model of the type command/shell: write { type: model_method, " +
        "modelType: command/shell, modelName: NAME, methodName: execute, inputs: { run: COMMAND } }",
    );
  }
  if ("arguments" in task && !has("inputs")) {
    return at("arguments", 'a task has "inputs", not "arguments": write inputs: { KEY: VALUE }');
  }
  if (task.type !== "model_method") return undefined;
  const choice = "give either modelIdOrName, or modelType with modelName";
  if (has("modelIdOrName")) {
    const rival = ["modelType", "modelName", "globalArgs"].find(has);
    return rival ? at(rival, `cannot be combined with modelIdOrName: ${choice}`) : undefined;
  }
  const missing = ["modelType", "modelName"].filter((key) => !has(key));
  return missing.length ? at(missing[1] ? "modelIdOrName" : missing[0], `is missing: ${choice}`) : undefined;
}

export const TASK: Shape = {
  type: "object",
  description: "What the step does",
  oneOf: [
    variant(["model_method"], { methodName: NAME }, {
      modelIdOrName: about("An existing model. Not together with modelType, modelName or globalArgs", NAME),
      modelType: about("With modelName: the type of a model that is made on first use", NAME),
      modelName: NAME,
      inputs: TASK_INPUTS,
      globalArgs: TASK_INPUTS,
    }),
    variant(["workflow"], { workflowIdOrName: NAME }, { inputs: TASK_INPUTS }),
    variant(["assert"], { expr: about("CEL, without ${{ }} around it", NAME), message: NAME }, {
      severity: { type: "string", enum: [...SEVERITIES], default: "high" },
    }),
    variant(["manual_approval"], { prompt: NAME }, {
      timeout: about("Seconds in which it can be decided", {
        type: "number",
        exclusiveMinimum: 0,
        rule: (value: number) => value > 0 ? undefined : `must be a positive number of seconds, got ${value}`,
      }),
    }),
  ],
  slip: taskSlip,
};

const PLACEMENT: Keys = {
  concurrency: about("How many may run at once; 0 sets no cap", atLeast(0, "integer")),
  driver: TEXT,
  driverConfig: MAPPING,
  target: TEXT,
  platform: TEXT,
  labels: TAGS,
  queueTimeout: atLeast(0, "number"),
};
const WEIGHT = about("Among those that start together, the lowest is first", { type: "number" }, 0);

export const STEP: Shape = strict("step", { name: NAME, task: TASK }, {
  description: TEXT,
  dependsOn: about("Steps of the same job; every entry must hold", listOf(STEP_DEPENDENCY), []),
  weight: WEIGHT,
  allowFailure: about("The job goes on if this step fails", BOOLEAN, false),
  forEach: about(
    "A step for each element of a list or a map, which it sees as self.ITEM",
    lenient("forEach", { item: NAME, in: NAME }),
  ),
  guard: about("A ${{ … }} that skips the step if it is truthy", TEXT),
  dataOutputOverrides: listOf(lenient("override", { specName: NAME }, {
    lifetime: LIFETIME,
    garbageCollection: GARBAGE_COLLECTION,
    tags: TAGS,
    vary: about("Inputs whose values are appended to the data's name", listOf(NAME)),
  })),
  retry: strict("retry", { attempts: about("Counts the first try", atLeast(1, "integer")) }, {
    delay: about("Before the second try; 1s unless given", wait(0)),
    backoff: about("Multiplies the delay after each try; 2 unless given", atLeast(1, "number")),
  }),
  timeout: about("For each try", wait(1)),
  ...PLACEMENT,
});

export const JOB: Shape = strict("job", { name: NAME, steps: { ...listOf(STEP), minItems: 1 } }, {
  description: TEXT,
  dependsOn: about("Other jobs; every entry must hold", listOf(JOB_DEPENDENCY), []),
  weight: WEIGHT,
  ...PLACEMENT,
  affinity: about("If true, the queue driver keeps its steps on one worker", {}),
});

export const WORKFLOW: Shape = strict("workflow", {
  id: {
    ...textWhere(isWorkflowId, "must be a UUID of version 1 to 8, such as uuidgen prints"),
    pattern: UUID.source,
  },
  name: STORED_NAME,
  jobs: { ...listOf(JOB), minItems: 1 },
}, {
  description: TEXT,
  version: { ...atLeast(1, "integer"), default: 1 },
  tags: about("They go on each run, and on the data that it writes", TAGS, {}),
  inputs: about("A JSON Schema of what a run takes", INPUTS_SCHEMA),
  reports: { title: "reports", ...REPORT_CHOICE },
  trigger: lenient("trigger", {}, { schedule: about("A cron expression", TEXT), inputs: MAPPING }),
  ...PLACEMENT,
  affinity: about("If true, the queue driver keeps its steps on one worker", {}),
});
