import assert from "node:assert/strict";
import { Area } from "../../domain/datastores/area.ts";
import { pendingSteps, runOf } from "../../../integration/support/runs.ts";
import { until } from "../../../integration/support/sandbox.ts";
import { Disk } from "../../../integration/support/unit.ts";
import { Redactor } from "../../domain/vaults/redactor.ts";
import { localProcesses } from "../processes/local_processes.ts";
import { DiskRunStore } from "./disk_run_store.ts";

function storeOn(disk: Disk, processes: Partial<typeof localProcesses> = {}, redactor = new Redactor()): DiskRunStore {
  const host = { observer: disk.observer, redactor, processes: { ...localProcesses, ...processes } };
  return new DiskRunStore(
    { repository: disk.repo, runs: new Area(disk.path(".swamp/workflow-runs")) },
    disk.writer,
    host,
  );
}

/** A run of the steps a, b and c, of which the first has ended and the second runs. */
function halfway(store: DiskRunStore) {
  const run = runOf(pendingSteps("a", "b", "c"));
  const [job] = run.jobs;
  const recorder = store.begin(run);
  recorder.changed(job, Object.assign(job.steps[0], { status: "succeeded" }));
  recorder.changed(job, Object.assign(job.steps[1], { status: "running" }));
  return { run, job, recorder, journal: recorder.path.replace(/yaml$/, "journal") };
}

const GONE = { runsSince: () => false };
const statuses = (store: DiskRunStore): string[] =>
  store.list().flatMap(({ run }) => [run, ...run.jobs[0].steps].map(({ status }) => status));

Deno.test("readers see each change at once, and a run as interrupted only if its process on this machine is gone", async () => {
  using disk = new Disk();
  const { run, recorder, journal } = halfway(storeOn(disk));
  const live = ["running", "succeeded", "running", "pending"];
  assert.deepEqual(statuses(storeOn(disk)), live);
  assert.deepEqual(statuses(storeOn(disk, { ...GONE, hostname: () => "elsewhere" })), live);
  assert.deepEqual(statuses(storeOn(disk, GONE)), ["failed", "succeeded", "failed", "pending"]);
  assert.match(storeOn(disk, GONE).list()[0].run.jobs[0].steps[1].error ?? "", /interrupted/);
  run.status = "suspended";
  await recorder.close();
  assert.equal(statuses(storeOn(disk, GONE))[0], "suspended");
  assert.equal(disk.exists(journal), false);
});

Deno.test("a resumed run is held by a process that is younger than the run", async () => {
  using disk = new Disk();
  const recorder = storeOn(disk).begin(runOf([], { startedAt: "2001-01-01T00:00:00.000Z" }));
  assert.deepEqual(statuses(storeOn(disk)), ["running"]);
  await recorder.close();
});

Deno.test("after a boot only what was marked counts, even if the record is lost", async () => {
  using disk = new Disk();
  const { job, recorder, journal } = halfway(storeOn(disk));
  await until(() => disk.read(journal).includes('"durable":3'), "a mark");
  recorder.changed(job, Object.assign(job.steps[1], { status: "succeeded" }));
  const left = disk.read(journal).replace(/"since":"\d{4}/, '"since":"2001');
  await recorder.close();
  disk.write({ [journal]: left, [recorder.path]: "" });
  assert.deepEqual(statuses(storeOn(disk)), ["failed", "succeeded", "failed", "pending"]);
});

Deno.test("a failure to flush in the background makes no mark, and is thrown by close", async () => {
  using disk = new Disk();
  let flushes = 0;
  disk.writer.flush = () => flushes++ ? Promise.resolve() : Promise.reject(new Error("disk on fire"));
  const { recorder, journal } = halfway(storeOn(disk));
  await until(() => flushes > 0, "a flush");
  await assert.rejects(recorder.close(), /disk on fire/);
  assert.doesNotMatch(disk.read(journal), /durable/);
});

Deno.test("a checkpoint writes the record of a small run, and not that of a large one", async () => {
  using disk = new Disk();
  for (const [length, written] of [[3, true], [5000, false]] as const) {
    const run = runOf(pendingSteps(...Array.from({ length }, (_, index) => `s${index}`)));
    const recorder = storeOn(disk).begin(run);
    recorder.changed(Object.assign(run.jobs[0], { status: "skipped" }));
    recorder.checkpoint();
    assert.equal(disk.read(recorder.path).includes("skipped"), written);
    await recorder.close();
  }
});

Deno.test("a cancellation by another process is noticed, and no checkpoint undoes it", async () => {
  using disk = new Disk();
  const { run, recorder } = halfway(storeOn(disk));
  assert.equal(recorder.cancelledElsewhere(), undefined);
  storeOn(disk).save({ ...run, status: "cancelled", tags: { cancel_reason: "wrong day" } });
  recorder.checkpoint();
  assert.deepEqual([recorder.cancelledElsewhere(), statuses(storeOn(disk))[0]], ["wrong day", "cancelled"]);
  await recorder.close();
});

Deno.test("no file holds a secret, and one that spells a status or a name harms neither", async () => {
  using disk = new Disk();
  const redactor = new Redactor();
  redactor.add(["hunter2", "failed", "main"]);
  const { run, job, recorder } = halfway(storeOn(disk, {}, redactor));
  run.inputs = { token: "hunter2" };
  recorder.changed(job, Object.assign(job.steps[1], { status: "failed", error: "bad hunter2" }));
  recorder.log({ level: "warning", category: ["x"], text: "saw hunter2" });
  await Promise.resolve();
  const everything = (): string => disk.files(".swamp").map((path) => disk.read(path)).join();
  const during = everything();
  await recorder.close();
  assert.doesNotMatch(during + everything(), /hunter2/);
  assert.match(everything(), /\[WRN\] x: saw \*\*\*[^]*jobName: main[^]*failedStep: b\nfailureReason: bad \*\*\*/);
  assert.equal(statuses(storeOn(disk))[2], "failed");
});

Deno.test("a damaged record is skipped with one warning, and writing drops the other implementation's index", () => {
  using disk = new Disk();
  const run = runOf([], { status: "succeeded" });
  const folder = `.swamp/workflow-runs/${run.workflowId}`;
  disk.write({ [`${folder}/workflow-run-bad.yaml`]: "id: [", [`${folder}/.runs-index.json`]: "{}" });
  const store = storeOn(disk);
  store.save(run);
  assert.deepEqual([statuses(store), statuses(store), disk.warnings.length], [["succeeded"], ["succeeded"], 1]);
  assert.equal(disk.exists(`${folder}/.runs-index.json`), false);
});
