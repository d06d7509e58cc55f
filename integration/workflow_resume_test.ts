// Runs that stop halfway, by a kill, a failure or a gate, and go on.
import assert from "node:assert/strict";
import { Sandbox } from "./support/sandbox.ts";
import {
  after,
  call,
  check,
  each,
  gate,
  HANG,
  hanging,
  shell,
  states,
  words,
  workflow,
  x,
} from "./support/workflows.ts";

/** Kills swamp once the command that hangs has its will, and waits for that to end the command. */
async function killed(box: Sandbox, { child, done }) {
  const pid = box.read("hung").trim();
  const poll = (script: string) => box.shell(`for n in $(seq 600); do ${script} && exit; sleep 0.05; done; false`);
  assert.equal((await poll(`ps -A -o args= | grep -q "swamp-last-wil[l] ${pid}$"`)).code, 0);
  child.kill("SIGKILL");
  await done;
  assert.equal((await poll(`! ps -o stat= -p ${pid} | grep -q '^ *[^Z ]'`)).code, 0);
}

Deno.test("after a kill, resume repeats nothing that had ended, in a forEach or a nested run", async () => {
  using box = new Sandbox({
    ...workflow("outer", [
      call("inner", { n: x("self.it") }, { ...each("['c', 'b', 'a']"), concurrency: 1 }),
      shell("last", "echo end >> trail", after("inner")),
    ]),
    ...workflow("inner", [
      shell("one", `echo ${x("inputs.n")}1 >> trail`),
      shell("two", `if test ${x("inputs.n")} = b; then ${HANG}; fi; echo ${x("inputs.n")}2 >> trail`, after("one")),
    ]),
  });
  await killed(box, await hanging(box, "outer"));
  assert.match((await box.ok("workflow history search outer")).results[0].failureReason, /interrupted/);
  const run = await box.ok("workflow resume outer");
  assert.equal(words(box, "trail"), "a1 a2 b1 b2 c1 c2 end");
  assert.deepEqual(states(run), ["inner-c", "inner-b", "inner-a", "last"].map((name) => `${name} succeeded`));
  const { results } = await box.ok("workflow history search inner");
  assert.deepEqual(results.map(({ status }) => status), ["succeeded", "succeeded", "succeeded"]);
});

Deno.test("--from runs a step and its dependents again, with the file as it is now", async () => {
  const steps = [
    shell("first", "echo first >> trail"),
    { ...shell("part", `test -e ready || test ${x("self.it")} = 1`), ...each("[1, 2]"), ...after("first") },
    shell("last", `echo ${x("inputs.word")} >> trail`, after("part")),
  ];
  using box = new Sandbox(workflow("w", steps.slice(0, 2)));
  const failed = (await box.run("workflow run w --json")).out;
  assert.deepEqual(states(failed), ["first succeeded", "part-1 succeeded", "part-2 failed"]);
  const inputs = { properties: { word: { type: "string", default: "new" } } };
  box.write({ ready: "", ...workflow("w", steps, { id: failed.workflowId, inputs }) });
  assert.match(JSON.stringify(await box.fails("workflow resume w --from prat")), /Did you mean.*part/);
  assert.equal((await box.ok("workflow resume w --from part")).id, failed.id);
  assert.equal(words(box, "trail"), "first new");
});

Deno.test("resume keeps the run's flags, and does not look again at a forEach that was empty", async () => {
  const minor = { name: "minor", task: { type: "assert", expr: "false", message: "no", severity: "low" } };
  using box = new Sandbox(workflow("w", [
    check("none", "false", each("data.findBySpec('late', 'result').map(r, r.name)")),
    shell("late", "true", after("none")),
    gate("ok", after("late")),
    { ...minor, ...after("ok") },
  ]));
  await box.ok("workflow run w --fail-on high --skip-reports");
  await box.ok("workflow approve w ok");
  const run = await box.ok("workflow resume w");
  assert.deepEqual(states(run), ["late succeeded", "ok succeeded", "minor failed"]);
  assert.deepEqual([run.status, run.reports], ["succeeded", undefined]);

  await box.ok("data delete late result");
  await box.ok("workflow run w --fail-on high");
  await box.ok("workflow approve w ok");
  assert.equal((await box.run("workflow resume w --fail-on low --json")).out.status, "failed");
  assert.equal(states((await box.run("workflow resume w --from none --json")).out)[0], "none-result failed");
});

Deno.test("after a kill, no element is lost or repeated though the list has changed", async () => {
  const work = `if test ${x("self.it.n")} = c; then ${HANG}; fi; echo ${x("self.it.n")} >> trail`;
  using box = new Sandbox(workflow("w", [shell("work", work, { ...each("inputs.all"), concurrency: 1 })], {
    inputs: { properties: { all: { type: "array", default: [..."abcd"].map((n) => ({ n })) } } },
  }));
  await killed(box, await hanging(box, "w"));
  const run = await box.ok([
    "workflow",
    "resume",
    "w",
    "--input",
    JSON.stringify({ all: [..."ecdb"].map((n) => ({ n })) }),
  ]);
  assert.equal(words(box, "trail"), "a b c d e");
  assert.deepEqual(states(run).sort(), [0, 1, 2, 3, 4].map((index) => `work-${index} succeeded`));
});

const job = (name: string, steps: object[], above?: string) => (
  { name, steps, dependsOn: above ? [{ job: above, condition: { type: "succeeded" } }] : [] }
);

Deno.test("--from resets all of a later job, though that has a step of the same name", async () => {
  const note = (name: string, word: string, more = {}) => shell(name, `echo ${word} >> trail`, more);
  const jobs = [
    job("build", [note("prepare", "build")]),
    job("ship", [note("upload", "upload"), shell("prepare", "test -e fixed", after("upload"))], "build"),
  ];
  using box = new Sandbox(workflow("w", [], { jobs }));
  assert.equal((await box.run("workflow run w")).code, 1);
  box.write({ fixed: "" });
  await box.ok("workflow resume w --from prepare");
  assert.equal(words(box, "trail"), "build upload build upload");
});

Deno.test("gates of one name are told apart by their job, and a rejection leaves no job running", async () => {
  using box = new Sandbox(
    workflow("w", [], { jobs: ["prod", "stage", "test"].map((name) => job(name, [gate("ok")])) }),
  );
  assert.match((await box.run("workflow run w")).stdout, /approve w ok --job prod .*\n.*approve w ok --job stage /);
  assert.match((await box.run("workflow approve w ok --job stage")).stdout, /stage › ok.*\n.*approve w ok --job prod/);
  assert.deepEqual((await box.ok("workflow approvals")).approvals.map(({ jobName }) => jobName), ["prod", "test"]);
  assert.match((await box.run("workflow reject w ok")).stderr, /"test" waits.*"prod".*--job/);
  const { jobs } = await box.ok("workflow history get w");
  assert.deepEqual(jobs.map(({ status }) => status), ["failed", "failed", "failed"]);
});

Deno.test("a nested run that meets a gate is not tried again", async () => {
  using box = new Sandbox({
    ...workflow("outer", [call("middle", {}, { retry: { attempts: 3, delay: "1ms" } })]),
    ...workflow("middle", [call("inner")]),
    ...workflow("inner", [shell("work", "echo once >> trail"), gate("ok", after("work"))]),
  });
  const { code, stdout } = await box.run("workflow run outer");
  assert.deepEqual([code, words(box, "trail")], [1, "once"]);
  assert.match(stdout, /middle › inner › main › work succeeded/);
});

Deno.test("a run under way keeps its workflow from being deleted, and is cancelled though its file is broken", async () => {
  using box = new Sandbox(workflow("w", [shell("slow", HANG)]));
  const { done } = await hanging(box, "w");
  assert.match((await box.fails("workflow delete w")).error, /under way/);
  box.write({ "workflows/workflow-w.yaml": "name: w\njobs: [" });
  await box.ok("workflow cancel w");
  assert.equal((await done).out.status, "cancelled");
});
