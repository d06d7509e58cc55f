import assert from "node:assert/strict";
import * as fc from "fast-check";
import { holds as always, refusal } from "../../../integration/support/unit.ts";
import { freshJobs, resumedJobs } from "./resumption.ts";
import { asInterrupted } from "./run_record.ts";
import { holds, planOf, schedule } from "./scheduler.ts";

const SIMPLE = fc.constantFrom("succeeded", "succeeded", "succeeded", "failed", "skipped", "completed", "always").map((
  type,
) => ({ type }));
const CONDITION = fc.oneof(
  { weight: 4, arbitrary: SIMPLE },
  SIMPLE.map((condition) => ({ type: "not", condition })),
  fc.record({ type: fc.constantFrom("and", "or"), conditions: fc.tuple(SIMPLE, SIMPLE) }),
);

/** Each member may wait for earlier ones. The names are then dealt in reverse, so that no order comes for free. */
const graph = (kind, fields) =>
  fc.array(
    fc.record({
      ...fields,
      edges: fc.array(fc.tuple(fc.nat(), CONDITION), { maxLength: 2 }),
      weight: fc.integer({ min: -1, max: 1 }),
      concurrency: fc.constantFrom(undefined, undefined, 0, 1, 2),
    }),
    { minLength: 1, maxLength: 5 },
  ).map((members) =>
    members.map(({ edges, ...member }, index) => ({
      ...member,
      name: `${kind}${9 - index}`,
      dependsOn: index ? edges.map(([n, condition]) => ({ [kind]: `${kind}${9 - n % index}`, condition })) : [],
    })).reverse()
  );

const WORKFLOW = fc.record({
  name: fc.constant("w"),
  concurrency: fc.constantFrom(undefined, 1, 2, 3),
  jobs: graph("job", {
    steps: graph("step", {
      fails: fc.constantFrom(false, false, false, true),
      allowFailure: fc.boolean(),
      ticks: fc.nat(12),
      forEach: fc.option(fc.nat(3).map((count) => ({ count })), { freq: 2, nil: undefined }),
    }),
  }),
});

/** Runs with steps that take some turns of the microtask queue. `watch` sees each start, before it counts as running. */
async function play(
  workflow,
  {
    run = { jobs: freshJobs(workflow) },
    watch = () => {},
    changed = () => {},
    signal = new AbortController().signal,
    gates = [],
  } = {},
) {
  const running = new Set();
  const performed = [];
  run.status = await schedule(workflow, run, {
    widest: 4,
    signal,
    elementsOf: (_job, { name, forEach }) =>
      Promise.resolve(Array.from({ length: forEach.count }, (_, item) => ({ name: `${name}-${item}`, item }))),
    async perform(unit) {
      watch(unit, running, run);
      performed.push(`${unit.job.name}/${unit.record.stepName}`);
      running.add(unit);
      for (let tick = 0; tick < unit.step.ticks; tick++) await undefined;
      running.delete(unit);
      if (gates.includes(unit.step.name)) return { status: "waiting_approval" };
      return unit.step.fails && unit.item !== 1
        ? { status: "failed", allowedFailure: unit.step.allowFailure }
        : { status: "succeeded" };
    },
    changed: () => changed(run),
    expanded() {},
    jobLevelEnded() {},
  });
  return { run, performed };
}

const statuses = ({ jobs }) =>
  Object.fromEntries(
    jobs.flatMap((
      { jobName, status, steps },
    ) => [[jobName, status], ...steps.map((step) => [`${jobName}/${step.stepName}`, step.status])]),
  );
const depth = (member, all, kind) =>
  Math.max(-1, ...member.dependsOn.map((entry) => depth(all.find(({ name }) => name === entry[kind]), all, kind))) + 1;
const ended = ({ status }) => ["succeeded", "failed", "skipped"].includes(status);

/** The rules, one member after another. */
function expected({ jobs }) {
  const found = {};
  for (const job of jobs.toSorted((a, b) => depth(a, jobs, "job") - depth(b, jobs, "job"))) {
    const runs = job.dependsOn.every((entry) => holds(entry.condition, found[entry.job]));
    const seen = {};
    let failedAt = Infinity;
    for (const step of job.steps.toSorted((a, b) => depth(a, job.steps, "step") - depth(b, job.steps, "step"))) {
      const [key, level] = [`${job.name}/${step.name}`, depth(step, job.steps, "step")];
      if (level > failedAt) found[key] = "pending";
      else if (!runs || !step.dependsOn.every((entry) => holds(entry.condition, seen[entry.step]))) {
        found[key] = seen[step.name] = "skipped";
      } else {
        const fails = step.fails && step.forEach?.count !== 0;
        seen[step.name] = fails ? "failed" : "succeeded";
        if (!step.forEach) found[key] = seen[step.name];
        for (let n = 0; n < step.forEach?.count; n++) found[`${key}-${n}`] = fails && n !== 1 ? "failed" : "succeeded";
        if (fails && !step.allowFailure) failedAt = level;
      }
    }
    found[job.name] = !runs ? "skipped" : failedAt < Infinity ? "failed" : "succeeded";
  }
  return found;
}

Deno.test("conditions", () => {
  const table = (condition) =>
    ["succeeded", "failed", "skipped", undefined].map((status) => +holds(condition, status)).join("");
  const [succeeded, failed, skipped, completed] = ["succeeded", "failed", "skipped", "completed"].map((type) => ({
    type,
  }));
  const combined = [{ type: "always" }, { type: "not", condition: failed }, {
    type: "or",
    conditions: [succeeded, skipped],
  }, { type: "and", conditions: [completed, failed] }];
  assert.deepEqual([succeeded, failed, skipped, completed, ...combined].map(table), [
    "1000",
    "0100",
    "0010",
    "1100",
    "1111",
    "1011",
    "1010",
    "0100",
  ]);
});

Deno.test("every run ends, with the statuses that the rules give", () =>
  always(fc.asyncProperty(WORKFLOW, async (workflow) => {
    const { run } = await play(workflow);
    assert.deepEqual(statuses(run), expected(workflow));
    assert.equal(
      run.status,
      workflow.jobs.some(({ name }) => expected(workflow)[name] === "failed") ? "failed" : "succeeded",
    );
  })));

Deno.test("nothing starts before the levels above it have ended, or past a cap, or out of order", () =>
  always(fc.asyncProperty(WORKFLOW, async (workflow) => {
    const last = new Map();
    await play(workflow, {
      watch({ job, jobRun, step, record }, running, run) {
        const earlierJobs = workflow.jobs.filter((other) =>
          depth(other, workflow.jobs, "job") < depth(job, workflow.jobs, "job")
        );
        assert.ok(run.jobs.filter(({ jobName }) => earlierJobs.some(({ name }) => name === jobName)).every(ended));
        const levelOf = (name) => depth(job.steps.find((other) => other.name === name), job.steps, "step");
        const level = levelOf(step.name);
        assert.ok(jobRun.steps.filter((other) => levelOf(other.elementOf ?? other.stepName) < level).every(ended));

        assert.ok(
          run.jobs.filter(({ status }) => status === "running").length <= Math.min(4, workflow.concurrency ?? 4),
        );
        const caps = job.steps.filter(({ name, concurrency }) => levelOf(name) === level && concurrency).map((
          { concurrency },
        ) => concurrency);
        const cap = caps.length ? Math.min(...caps) : job.concurrency || workflow.concurrency || 4;
        assert.ok([...running].filter((unit) => unit.job === job).length < cap);

        const place = `${level} ${step.weight + 1} ${record.stepName}`;
        assert.ok(place > (last.get(job) ?? ""));
        last.set(job, place);
      },
    });
  })));

Deno.test("a run that is cut off at any moment and resumed repeats no finished step, and ends the same", () =>
  always(fc.asyncProperty(WORKFLOW, fc.nat(), async (workflow, moment) => {
    const snapshots = [];
    const whole = await play(workflow, { changed: (run) => snapshots.push(structuredClone(run)) });
    const cut = snapshots[moment % snapshots.length];
    const finished = Object.entries(statuses(cut)).filter(([, status]) => ended({ status })).map(([key]) => key);
    const { run, performed } = await play(workflow, { run: { jobs: resumedJobs(workflow, asInterrupted(cut).jobs) } });
    assert.deepEqual([run.status, statuses(run)], [whole.run.status, statuses(whole.run)]);
    assert.deepEqual(performed.sort(), whole.performed.filter((key) => !finished.includes(key)).sort());
  })));

Deno.test("a run that is approved at each gate performs every step once", () =>
  always(fc.asyncProperty(WORKFLOW, async (workflow) => {
    const gates = ["step8"];
    workflow.jobs.forEach(({ steps }) => steps.forEach((step) => step.fails &&= !gates.includes(step.name)));
    let { run, performed } = await play(workflow, { gates });
    while (run.status === "suspended") {
      const waiting = run.jobs.flatMap(({ steps }) => steps).filter(({ status }) => status === "waiting_approval");
      assert.ok(waiting.length);
      for (const step of waiting) step.status = "succeeded";
      const next = await play(workflow, { gates, run: { jobs: resumedJobs(workflow, run.jobs) } });
      [run, performed] = [next.run, [...performed, ...next.performed]];
    }
    assert.deepEqual(statuses(run), expected(workflow));
    assert.equal(new Set(performed).size, performed.length);
  })));

Deno.test("once cancelled, a run starts nothing and leaves nothing running", () =>
  always(fc.asyncProperty(WORKFLOW, fc.nat(6), async (workflow, after) => {
    const controller = new AbortController();
    const watch = () => {
      assert.ok(!controller.signal.aborted);
      if (!after--) controller.abort();
    };
    const { run } = await play(workflow, { signal: controller.signal, watch });
    assert.ok(!Object.values(statuses(run)).includes("running"));
    if (controller.signal.aborted && Object.values(statuses(run)).includes("pending")) {
      assert.equal(run.status, "cancelled");
    }
  })));

Deno.test("a cycle or a repeated name is refused by its members", () => {
  const job = (name, ...after) => ({ name, weight: 0, steps: [], dependsOn: after.map((job) => ({ job })) });
  assert.throws(
    () => planOf({ jobs: [job("x", "a"), job("a", "b"), job("b", "a")] }),
    refusal("validation_failed", ": a -> b -> a"),
  );
  assert.throws(() => planOf({ jobs: [job("a"), job("a")] }), refusal("validation_failed", "Duplicate", ": a"));
});
