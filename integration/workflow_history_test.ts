import assert from "node:assert/strict";
import { toYaml } from "../src/domain/files/to_yaml.ts";
import type { WorkflowRun } from "../src/domain/workflows/run.ts";
import { runOf } from "./support/runs.ts";
import { EXECUTABLE, Sandbox, until } from "./support/sandbox.ts";

const { workflowId } = runOf([]);

function shell(run: string): object {
  return { type: "model_method", modelType: "command/shell", modelName: "sh", methodName: "execute", inputs: { run } };
}

/** The workflow `ship`, whose steps run one after another. */
function workflow(tasks: Record<string, object>): Record<string, string> {
  const steps = Object.entries(tasks).map(([name, task], index, all) => ({
    name,
    task,
    dependsOn: index ? [{ step: all[index - 1][0], condition: { type: "succeeded" } }] : [],
  }));
  return { "workflows/workflow-ship.yaml": toYaml({ id: workflowId, name: "ship", jobs: [{ name: "main", steps }] }) };
}

function records(...runs: Partial<WorkflowRun>[]): Record<string, string> {
  const times = { startedAt: "2020-01-01T00:00:00.000Z", completedAt: "2020-01-01T00:00:02.000Z" };
  return Object.fromEntries(runs.map((more) => [
    `.swamp/workflow-runs/${workflowId}/workflow-run-${more.id}.yaml`,
    toYaml(runOf([], { status: "succeeded", ...times, ...more })),
  ]));
}

Deno.test("a run is found by the start of its id or by its workflow, and filters must all hold", async () => {
  using box = new Sandbox(workflow({ say: shell("echo one; echo two") }));
  assert.match((await box.fails("workflow history get ship")).error, /no runs/);
  box.write(records({ id: "abc1", status: "failed", inputs: { n: 4 } }, { id: "abc2", tags: { shift: "night" } }));
  const { reports, ...run } = await box.ok("workflow run ship --input n=4 --tag shift=night");
  assert.ok(reports.length);
  assert.deepEqual(await box.ok("workflow history ship"), run);
  assert.equal((await box.ok("workflow history get ABC1")).duration, 2000);
  assert.match((await box.fails("workflow history get abc")).error, /abc1, abc2/);
  assert.match((await box.fails("workflow history get fade0000")).error, /fade0000/);
  assert.match(
    (await box.ok("workflow history logs ship")).lines.join("\n"),
    /\[INF\] model·method·run·sh·execute: two/,
  );
  assert.equal((await box.ok("workflow history logs ship --tail 1")).lineCount, 1);
  const found = async (words: string) => (await box.ok(`workflow ${words}`)).results.map(({ runId }) => runId);
  assert.deepEqual(await found("history list --input n=4"), [run.id, "abc1"]);
  assert.deepEqual(await found("history search FAIL"), ["abc1"]);
  assert.deepEqual(await found("run search --tag shift=night --workflow ship"), [run.id, "abc2"]);
  assert.deepEqual(await found("run search --status succeeded --since 1d"), [run.id]);
  assert.deepEqual(await found("run list --limit 1"), [run.id]);
  assert.deepEqual(await found("run list --workflow shi"), []);
  assert.match((await box.fails("workflow run list --since soon")).error, /soon/);
});

Deno.test("a killed run shows as interrupted, is mended by the doctor, and goes on without repeating a step", async () => {
  const wait = "touch started; while [ ! -e go ] && [ -e started ]; do sleep 0.05; done";
  using box = new Sandbox(workflow({ first: shell("echo x >> count"), second: shell(wait) }));
  const { child, done } = box.spawn(EXECUTABLE, ["workflow", "run", "ship", "--json"]);
  await until(() => box.exists("started"), "the second step");
  const doctor = async (flag = "") => {
    const { active, stale, reaped } = await box.ok(`run doctor ${flag}`.trim());
    return [active, stale, reaped];
  };
  assert.deepEqual(await doctor("--fix"), [2, 0, 0]);
  child.kill("SIGKILL");
  box.write({ go: "" });
  await done;
  const run = await box.ok("workflow history get ship");
  assert.deepEqual([run, ...run.jobs[0].steps].map(({ status }) => status), ["failed", "succeeded", "failed"]);
  assert.match(run.failureReason, /interrupted/);
  assert.deepEqual([await doctor(), await doctor("--fix"), await doctor()], [[0, 2, 0], [0, 2, 2], [0, 0, 0]]);
  assert.match(box.read(run.path), /^status: failed$/m);
  assert.equal((await box.ok("workflow resume ship")).status, "succeeded");
  assert.equal(box.read("count"), "x\n");
});

Deno.test("a batch stops at its first failure, and is tracked, summed up and collected", async () => {
  using box = new Sandbox({
    ...workflow({ end: shell("exit ${{ inputs.code }}") }),
    ...records({ id: "aaa1" }, { id: "aaa2", status: "suspended" }),
  });
  const batch = await box.run("workflow run ship --stdin", { stdin: '[{"code": 0}, {"code": 3}, {"code": 0}]' });
  assert.equal(batch.code, 1);
  assert.match(batch.stdout, /end started[^]*ship succeeded[^]*✗ main › end\n.*3[^]*ship failed after .*\n$/);
  const tracked = async (words: string) =>
    (await box.ok(words)).runs.filter(({ runKind }) => runKind === "workflow").map(({ status }) => status);
  assert.deepEqual(await tracked("run history"), ["failed", "completed"]);
  assert.deepEqual(await tracked("run history --all"), ["failed", "completed", "suspended"]);
  await box.fails("run history --all --active");

  const { workflows: [ship], methodExecutions: [model], data } = await box.ok("summarize --limit 1");
  assert.deepEqual([ship.total, ship.failed, ship.truncated, ship.runs.length], [2, 1, true, 1]);
  assert.deepEqual([ship.runs[0].firstFailedStep, ship.runs[0].steps[0].modelName], ["end", "sh"]);
  assert.deepEqual([model.modelName, model.succeeded, model.failed], ["sh", 1, 1]);
  assert.ok(data.totalVersions > data.totalItems);

  assert.match((await box.run("run gc")).stderr, /--yes/);
  assert.equal((await box.ok("run gc")).workflowRunsDeleted, 1);
  const planned = await box.ok("run gc --older-than 0m --dry-run");
  assert.deepEqual([planned.workflowRunsDeleted, planned.outputsDeleted], [2, 2]);
  assert.deepEqual(await box.ok("run gc --older-than 0m"), { ...planned, dryRun: false });
  assert.deepEqual(
    [...box.files(".swamp/outputs"), ...box.files(".swamp/workflow-runs")],
    Object.keys(records({ id: "aaa2" })),
  );
});

Deno.test("with --junit stdout is XML alone, and a misuse runs nothing", async () => {
  using box = new Sandbox(
    workflow({ say: shell("echo noise"), check: { type: "assert", expr: "1 > 2", message: "no" } }),
  );
  await box.fails("workflow run ship --junit");
  await box.fails("workflow run ship --out a.xml");
  assert.match((await box.run("workflow run ship --junit --stdin", { stdin: "[{}, {}]" })).stderr, /batch/);
  assert.equal(box.exists(".swamp/workflow-runs"), false);
  const { code, stdout } = await box.run("workflow run ship --junit");
  assert.equal(code, 1);
  assert.match(stdout, /^<\?xml[^]*<failure message="no"[^]*<\/testsuites>\n$/);
  assert.equal((await box.run("workflow run ship --junit --out ../reports/a.xml")).stdout, "");
  assert.match(box.read("../reports/a.xml"), /tests="1" failures="1"/);
});

Deno.test("a suspended run tells a person its prompt and the commands to go on, which work", async () => {
  using box = new Sandbox(workflow({ "last look": { type: "manual_approval", prompt: "Ready to sail?" } }));
  const { code, stdout } = await box.run("workflow run ship");
  assert.equal(code, 0);
  assert.match(stdout, /Ready to sail\?/);
  const commands = stdout.match(/swamp workflow (approve|resume) .*/g) ?? [];
  assert.match((await box.shell(commands.join(" && "))).stdout, /ship succeeded/);
});
