import assert from "node:assert/strict";
import { createReportTestContext } from "../../testing/mod.ts";
import type { DataHandle } from "../models/context.ts";
import { methodSummary } from "./method_summary.ts";
import type { Report, ReportContext, StepExecution } from "./report.ts";
import { verificationAttestation, workflowSummary } from "./workflow_summaries.ts";

const handle = (name: string) => ({ name, kind: "resource", specName: "state", version: 2 }) as DataHandle;

function step(stepName: string, status: StepExecution["status"], written: string[]): StepExecution {
  const model = { modelName: "web", modelType: "@acme/box", modelId: "id", methodName: "put" };
  return {
    jobName: "main",
    stepName,
    ...model,
    status,
    dataHandles: written.map(handle),
    methodArgs: {},
    globalArgs: {},
  };
}

/** As it is stored: without the keys that have no value. */
async function run<C extends ReportContext>(report: Report<C>, { context }: { context: C }) {
  return JSON.parse(JSON.stringify(await report.execute(context)));
}

const failedRun = createReportTestContext({
  scope: "workflow",
  workflowStatus: "failed",
  inputs: { commit: "abc123" },
  stepExecutions: [step("build", "succeeded", ["a"]), step("test", "failed", ["b"]), step("lint", "failed", [])],
});

Deno.test("the method summary masks arguments, and gives commands that a shell reads back", async () => {
  const { markdown, json } = await run(
    methodSummary,
    createReportTestContext({
      scope: "method",
      globalArgs: { token: "s3cret" },
      redactSensitiveArgs: (args, which) => which === "global" ? { token: "***" } : args,
      dataHandles: [handle("two words"), ...Array.from({ length: 24 }, (_, n) => handle(`item-${n}`))],
    }),
  );
  assert.doesNotMatch(markdown + JSON.stringify(json), /s3cret/);
  assert.equal(json.dataProduced[0].retrievalCommand, "swamp data get test-instance 'two words' --version 2");
  assert.match(json.narrative, /run of test-instance \(test\/model\) succeeded and wrote 25 resources \(state\)/);
  assert.match(markdown, /And 5 more/);
  assert.deepEqual([json.dataProduced.length, "error" in json, "outputSpecs" in json], [25, false, false]);
});

Deno.test("the method summary of a failure has the whole error, and a narrative of one line", async () => {
  const kit = createReportTestContext({ scope: "method", executionStatus: "failed", errorMessage: "no\ncheese" });
  const { markdown, json } = await run(methodSummary, kit);
  assert.deepEqual([json.status, json.error], ["failed", "no\ncheese"]);
  assert.match(json.narrative, /failed: no cheese$/);
  assert.match(markdown, /^# test-instance: run failed\n[^]*no\ncheese/);
});

Deno.test("the workflow summary counts the steps, and lists those that failed", async () => {
  const { json } = await run(workflowSummary, failedRun);
  assert.deepEqual([json.status, json.totalSteps, json.succeeded, json.failed, json.skipped], ["failed", 3, 1, 2, 0]);
  const common = { jobName: "main", modelName: "web", methodName: "put" };
  assert.deepEqual(json.failures, [
    { ...common, stepName: "test", retrievalCommands: ["swamp data get web b"] },
    { ...common, stepName: "lint", retrievalCommands: [] },
  ]);
});

Deno.test("the attestation points only to the data of failed steps", async () => {
  const { json } = await run(verificationAttestation, failedRun);
  assert.deepEqual(json.subject, { commit: "abc123", branch: "unknown" });
  assert.deepEqual(json.steps[0], {
    job: "main",
    step: "build",
    model: "@acme/box",
    method: "put",
    status: "succeeded",
  });
  assert.deepEqual(json.failures, [{ job: "main", step: "test", retrievalCommands: ["swamp data get web b"] }]);
  assert.deepEqual(json.gate, { allPassed: false, stepsCompleted: 1, stepsTotal: 3, stepsSkipped: 0, stepsFailed: 2 });
});

Deno.test("a run that failed outside its method steps is not attested", async () => {
  const stepExecutions = [step("build", "succeeded", [])];
  for (const workflowStatus of ["succeeded", "failed"] as const) {
    const kit = createReportTestContext({ scope: "workflow", workflowStatus, stepExecutions });
    const { json } = await run(verificationAttestation, kit);
    assert.deepEqual([json.gate.allPassed, "failures" in json], [workflowStatus === "succeeded", false]);
  }
});
