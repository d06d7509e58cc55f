import assert from "node:assert/strict";
import { refusal } from "../../../integration/support/unit.ts";
import { ended, toOutput } from "./output.ts";

const least = {
  id: "a",
  definitionId: "b",
  methodName: "run",
  status: "running",
  startedAt: "2020-01-01T00:00:00.000Z",
};

Deno.test("a sparse record is read with all that its readers rely on", () => {
  const { artifacts, provenance, retryCount } = toOutput({ ...least, artifacts: null, logFile: null }, "f");
  assert.deepEqual([artifacts, provenance.triggeredBy, retryCount], [{ dataArtifacts: [] }, "manual", 0]);
  const untagged = toOutput({ ...least, artifacts: { dataArtifacts: [{ name: "a", version: 1 }] } }, "f");
  assert.deepEqual(untagged.artifacts.dataArtifacts[0].tags, {});
});

Deno.test("a damaged record is refused, naming the fields", () => {
  const broken = {
    id: 1,
    status: "done",
    startedAt: "noon",
    durationMs: "long",
    error: "text",
    provenance: [],
    pid: "x",
  };
  assert.throws(
    () => toOutput({ ...least, ...broken }, "f.yaml"),
    refusal("invalid_file", "f.yaml", ...Object.keys(broken).map((key) => `- ${key}:`)),
  );
});

Deno.test("a run's duration is from its start to its end", () => {
  const { status, error, completedAt, durationMs } = ended(toOutput(least, "f"), "failed", { message: "no" });
  assert.deepEqual([status, error], ["failed", { message: "no" }]);
  assert.equal(durationMs, Date.parse(completedAt ?? "") - Date.parse(least.startedAt));
});
