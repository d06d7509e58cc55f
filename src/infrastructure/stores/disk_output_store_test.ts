import assert from "node:assert/strict";
import { Area } from "../../domain/datastores/area.ts";
import { Disk, MODEL, OTHER_MODEL } from "../../../integration/support/unit.ts";
import { ended, type Output } from "../../domain/models/output.ts";
import { Redactor } from "../../domain/vaults/redactor.ts";
import { DiskOutputStore } from "./disk_output_store.ts";

class Repository extends Disk {
  readonly redactor = new Redactor();
  readonly store = new DiskOutputStore(
    { repository: this.repo, outputs: new Area(this.path(".swamp/outputs")) },
    this.writer,
    this.observer,
    this.redactor,
  );

  record(id: string, second: number, { model = MODEL, methodName = "sync", lines = [] as string[] } = {}) {
    const output: Output = {
      id,
      definitionId: model.id,
      methodName,
      status: "running",
      startedAt: `2026-08-02T09:00:0${second}.100Z`,
      retryCount: 0,
      provenance: { definitionHash: "ab", modelVersion: "2026.02.09.1", triggeredBy: "manual" },
      artifacts: { dataArtifacts: [] },
    };
    const { stored, log } = this.store.begin(model.type, output);
    for (const text of lines) log.append({ level: "info", category: ["swamp"], text });
    log.close();
    return stored;
  }

  ids(filter = {}) {
    return Array.from(this.store.list(filter), ({ output }) => output.id);
  }
}

Deno.test("a run has a record and a log, named for its model and its start", () => {
  using repo = new Repository();
  const stored = repo.record("a", 0, { lines: ["one", "two"] });
  const stem = `.swamp/outputs/${MODEL.type}/sync/${MODEL.id}-2026-08-02T09-00-00-100Z`;
  assert.deepEqual(repo.files(".swamp"), [`${stem}.log`, `${stem}.yaml`]);
  assert.equal(stored.output.logFile, `${stem}.log`);
  assert.match(repo.read(`${stem}.log`), /^\S+Z \[INF\] swamp: one\n\S+Z \[INF\] swamp: two\n$/);
  assert.deepEqual([...repo.store.list()], [stored]);
});

Deno.test("records come newest first, across methods and models, even from one millisecond", () => {
  using repo = new Repository();
  repo.record("third", 2, { methodName: "../a/b" });
  repo.record("first", 1);
  repo.record("second", 1);
  repo.record("other", 3, { model: OTHER_MODEL });
  assert.deepEqual(repo.ids(), ["other", "third", "second", "first"]);
  assert.deepEqual(repo.ids({ model: MODEL, containing: "ir" }), ["third", "first"]);
  assert.equal(repo.store.removeAll(MODEL), 3);
  assert.deepEqual([repo.ids(), repo.files(".swamp").length], [["other"], 2]);
});

Deno.test("a damaged record is skipped with one warning", () => {
  using repo = new Repository();
  repo.record("good", 1);
  const { path } = repo.record("bad", 2);
  repo.write({ [path]: "id: [" });
  assert.deepEqual([repo.ids(), repo.ids(), repo.warnings.length], [["good"], ["good"], 1]);
  assert.ok(repo.warnings[0].includes(path));
});

Deno.test("no secret reaches a log or a record", () => {
  using repo = new Repository();
  repo.redactor.add("hunter2");
  const stored = repo.record("a", 0, { lines: ["is hunter2"] });
  const artifacts = { dataArtifacts: [{ dataId: "d", name: "n", version: 1, tags: { key: "hunter2" } }] };
  const output = ended({ ...stored.output, artifacts }, "failed", { message: "hunter2", stack: "at hunter2" });
  repo.store.save({ ...stored, output });
  const written = repo.files(".swamp").map((file) => repo.read(file)).join();
  assert.deepEqual([written.includes("hunter2"), written.match(/\*\*\*/g)?.length], [false, 4]);
});
