import assert from "node:assert/strict";
import * as fc from "fast-check";
import { pendingSteps, runOf } from "../../../integration/support/runs.ts";
import { until } from "../../../integration/support/sandbox.ts";
import { Disk } from "../../../integration/support/unit.ts";
import { defined } from "../../domain/common/values.ts";
import { derivedOf } from "../../domain/workflows/run_record.ts";
import { openHost } from "../../wiring/host.ts";
import { workspaceWithoutDatastore } from "../../wiring/workspace.ts";

function runsOn(disk: Disk) {
  Deno.writeTextFileSync(disk.path(".swamp.yaml"), "repoVersion: 1\n");
  return workspaceWithoutDatastore(openHost(disk.observer), disk.repo).runs;
}

Deno.test("after any saves and removals, a board gives what the list does", async () => {
  using disk = new Disk();
  const runs = runsOn(disk);
  const board = await runs.board();
  const change = fc.record({
    n: fc.nat(5),
    status: fc.constantFrom("succeeded", "failed", "suspended", "running", undefined),
    error: fc.oneof(fc.string(), fc.constant("a\njobs:\nstatus: x\n\n- b")),
  });
  fc.assert(
    fc.property(change, ({ n, status, error }) => {
      const about = { id: `run-${n}`, workflowId: `flow-${n % 2}`, startedAt: `2026-03-0${n + 1}T09:00:00.000Z` };
      if (status) runs.save(runOf([{ stepName: "a", status: "failed", error }], { ...about, status }));
      else runs.list({ idPrefix: about.id }).forEach((stored) => runs.remove(stored));
      const expected = runs.list().map(({ run }) => run)
        .map((run) => defined({ ...run, jobs: undefined, ...derivedOf(run) }));
      assert.deepEqual(board.heads(1000), { heads: expected, unread: 0 });
      assert.deepEqual(board.find(about.id), runs.list({ idPrefix: about.id })[0]);
    }),
    { seed: 1, numRuns: 60 },
  );
});

Deno.test("without time to spend, a board reads one record and leaves the rest for its next calls", async () => {
  using disk = new Disk();
  const runs = runsOn(disk);
  for (let n = 0; n < 3; n++) runs.save(runOf([], { status: "succeeded" }));
  const board = await runs.board();
  assert.equal(board.heads(-1).unread, 2);
  await until(() => board.heads(-1).unread === 0, "the rest");
  assert.equal(board.heads(-1).heads.length, 3);
});

Deno.test("a board follows a running run's journal, and finds nothing by a path", async () => {
  using disk = new Disk();
  const runs = runsOn(disk);
  const run = runOf(pendingSteps("a", "b"));
  const [recorder, board] = [runs.begin(run), await runs.board()];
  const begun = Date.now();
  await until(() => board.heads(100).heads.length === 1 && Date.now() > begun + 100, "the record to settle");
  recorder.changed(run.jobs[0], Object.assign(run.jobs[0].steps[0], { status: "succeeded" }));
  await until(() => board.heads(100).heads[0].stepProgress.completed === 1, "the step");
  assert.equal(board.find(run.id)?.run.jobs[0].steps[0].status, "succeeded");
  assert.equal(board.find(`x/../workflow-run-${run.id}`), undefined);
  await recorder.close();
});
