import assert from "node:assert/strict";
import * as fc from "fast-check";
import { holds, json, refusal } from "../../../integration/support/unit.ts";
import { formatPath, isFields, valueAt } from "../common/values.ts";
import { toYaml } from "../files/to_yaml.ts";
import { InvalidWorkflow, parseWorkflow, toWorkflow } from "./read_workflow.ts";

const ID = "6e2d9b14-3c7f-4a58-b0e1-94f5c8a27d63";
const CALL = { type: "model_method", modelIdOrName: "m", methodName: "run" };

function document(step = {}, job = {}, top = {}) {
  return { id: ID, name: "w", jobs: [{ name: "j", steps: [{ name: "s", task: CALL, ...step }], ...job }], ...top };
}

Deno.test("defaults are filled in; empty keys, and unknown ones further down, are dropped", () => {
  const task = { type: "assert", expr: "true", message: "m", colour: "red" };
  assert.deepEqual(toWorkflow(document({ task, guard: null }, { dependsOn: null }, { trigger: { hook: 1 } }), "f"), {
    id: ID,
    name: "w",
    version: 1,
    tags: {},
    trigger: {},
    jobs: [{
      name: "j",
      dependsOn: [],
      weight: 0,
      steps: [{
        name: "s",
        task: { type: "assert", expr: "true", message: "m", severity: "high" },
        dependsOn: [],
        weight: 0,
        allowFailure: false,
      }],
    }],
  });
});

Deno.test("each mistake is named, with the right form", () => {
  const after = (condition) => ({ dependsOn: [{ step: "t", condition }] });
  const mistakes: [unknown, ...string[]][] = [
    [undefined, "empty"],
    [[], "expected object"],
    [document({}, {}, { id: ID.replace("-4a58", "-0a58") }), "id: must be a UUID"],
    [document({}, {}, { name: "a/b" }), "name: "],
    [document({}, {}, { jobs: [] }), "jobs: needs at least 1"],
    [document({}, {}, { tags: { n: 1 } }), "tags.n"],
    [document({}, { needs: ["a"] }), 'job "j"', '"needs"', 'Did you mean "dependsOn"'],
    [document({}, { concurrency: -1 }), "jobs[0].concurrency"],
    [document({ allowFailures: null }), 'step "s"', 'Did you mean "allowFailure"'],
    [document({ affinity: true }), 'unknown key "affinity"'],
    [document({ constructor: 1 }), 'unknown key "constructor"'],
    [document({ methodName: "run" }), 'inside "task"'],
    [document({ dependsOn: ["t"] }), "{ step: t, condition: { type: succeeded } }"],
    [document({}, { dependsOn: [{ job: "k" }] }), "condition: is required", "{ job: k, condition: "],
    [document(after("failed")), "{ type: failed }"],
    [document(after({ type: "not", condition: { type: "succeded" } })), "condition.condition.type", 'mean "succeeded"'],
    [document(after({ type: "or", conditions: [{ type: "failed" }] })), "conditions: needs at least 2"],
    [document({ task: "ls" }), "task: expected object"],
    [document({ task: { type: "shell" } }), "command/shell"],
    [document({ task: { ...CALL, arguments: {} } }), '"inputs", not "arguments"'],
    [document({ task: { ...CALL, modelType: "t" } }), "task.modelType: cannot"],
    [document({ task: { ...CALL, globalArgs: {} } }), "task.globalArgs: cannot"],
    [document({ task: { ...CALL, modelIdOrName: null } }), "task.modelIdOrName: is missing"],
    [document({ task: { ...CALL, modelIdOrName: null, modelType: "t" } }), "task.modelName: is missing"],
    [document({ task: { ...CALL, inputs: "a ${{ b }}" } }), "task.inputs: must be a mapping"],
    [document({ task: { type: "manual_approval", prompt: "?", timeout: 0 } }), "task.timeout"],
    [document({ retry: { attempts: 0, dealy: "1s" } }), "retry.attempts", 'Did you mean "delay"'],
    [document({ retry: { attempts: 2, delay: "soon" }, timeout: "0s" }), "retry.delay", "timeout: must"],
  ];
  for (const [given, ...parts] of mistakes) {
    assert.throws(() => toWorkflow(given, "f.yaml"), refusal("invalid_file", "f.yaml", ...parts));
  }
});

Deno.test("from text, the schedule is checked, and each problem has its line", async () => {
  const text = (schedule) =>
    `id: ${ID}\nname: w\ntrigger:\n  schedule: "${schedule}"\njobs:\n  - name: j\n    steps:\n` +
    `      - { name: s, task: ${JSON.stringify(CALL)} }\n`;
  assert.equal((await parseWorkflow(text("*/5 * * * * *"), "f")).trigger?.schedule, "*/5 * * * * *");
  for (const bad of ["61 * * * *", "daily", "", "2030-01-01T00:00:00"]) {
    await assert.rejects(parseWorkflow(text(bad), "f"), refusal("invalid_file", "f:4:3", "trigger.schedule"));
  }
  await assert.rejects(
    parseWorkflow(`${text("x")}    wait: 1\n`, "f"),
    refusal("invalid_file", "line 9: ", "line 4: "),
  );
});

const word = fc.stringMatching(/^[a-z][a-z0-9 :#'-]{0,8}$/);
const { condition } = fc.letrec((tie) => ({
  condition: fc.oneof(
    { maxDepth: 2 },
    fc.record({ type: fc.constantFrom("succeeded", "failed", "skipped", "completed", "always") }),
    fc.record({ type: fc.constant("not"), condition: tie("condition") }),
    fc.record({
      type: fc.constantFrom("and", "or"),
      conditions: fc.array(tie("condition"), { minLength: 2, maxLength: 3 }),
    }),
  ),
}));
const few = (item, minLength = 0) => fc.array(item, { minLength, maxLength: 3 });
const step = fc.record({
  name: word,
  task: fc.oneof(
    fc.record({ type: fc.constant("workflow"), workflowIdOrName: word, inputs: fc.record({ value: json }) }),
    fc.record({ type: fc.constant("model_method"), modelType: word, modelName: word, methodName: word }),
  ),
  dependsOn: few(fc.record({ step: word, condition })),
  weight: fc.integer(),
  allowFailure: fc.boolean(),
  retry: fc.record({ attempts: fc.integer({ min: 1 }), delay: fc.constantFrom(0, 1.5, "250ms", "2m") }),
  labels: fc.record({ os: word }),
});
const job = fc.record({
  name: word,
  steps: few(step, 1),
  dependsOn: few(fc.record({ job: word, condition })),
  weight: fc.integer(),
});
const workflows = fc.record({ name: word, jobs: few(job, 1) })
  .map((parts) => JSON.parse(JSON.stringify({ id: ID, version: 2, tags: {}, ...parts })));

Deno.test("a valid workflow is read back from its YAML unchanged", () =>
  holds(
    fc.asyncProperty(workflows, async (workflow) =>
      assert.deepEqual(await parseWorkflow(toYaml(workflow), "f"), workflow)),
  ));

function pathsIn(value, path: (string | number)[] = []): (string | number)[][] {
  const entries = Array.isArray(value) ? [...value.entries()] : isFields(value) ? Object.entries(value) : [];
  return entries.flatMap(([key, inner]) => [[...path, key], ...pathsIn(inner, [...path, key])]);
}

Deno.test("any value at any place is either read or refused at that place, and never a fault", () =>
  holds(
    fc.property(workflows, fc.nat(), json, (workflow, pick, value) => {
      const paths = pathsIn(workflow);
      const path = paths[pick % paths.length];
      valueAt(workflow, path.slice(0, -1))![path.at(-1)!] = value;
      try {
        const read = toWorkflow(workflow, "f");
        assert.deepEqual(toWorkflow(read, "f"), read);
      } catch (error) {
        if (!(error instanceof InvalidWorkflow)) throw error;
        for (const problem of error.problems) {
          assert.ok(formatPath(problem.path).startsWith(formatPath(path)), error.message);
        }
      }
    }),
    500,
  ));
