import assert from "node:assert/strict";
import { pendingSteps, runOf } from "../../../integration/support/runs.ts";
import { Redactor } from "../vaults/redactor.ts";
import { toJunit } from "./junit.ts";
import type { StepRun } from "./run.ts";
import { runView } from "./run_view.ts";

Deno.test("assertions alone become test cases, with their text escaped and masked", () => {
  const assertion = (stepName: string, more: object): StepRun => ({
    stepName,
    status: "failed",
    assertResult: { passed: false, expr: "a < b", message: 'is "hunter2"\n\x07&', severity: "low", ...more },
  });
  const steps = [assertion("ok", { passed: true }), assertion("no", {}), assertion("bad", { error: "no key a" })];
  const run = runOf([...pendingSteps("other"), ...steps], { completedAt: "2026-03-01T09:00:01.250Z" });
  run.jobs.push({ jobName: "plain", status: "pending", steps: pendingSteps("other") });
  const redactor = new Redactor();
  redactor.add("hunter2");
  assert.equal(
    toJunit(runView({ run, path: "" }, redactor)),
    `<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="ship" tests="3" failures="1" errors="1" time="1.250">
  <testsuite name="main" tests="3" failures="1" errors="1" time="0.000">
    <testcase name="ok" classname="ship.main" time="0.000"/>
    <testcase name="no" classname="ship.main" time="0.000">
      <failure message="is &quot;***&quot;&#10;&amp;" type="AssertionFailure">severity: low, expression: a &lt; b</failure>
    </testcase>
    <testcase name="bad" classname="ship.main" time="0.000">
      <error message="no key a" type="ExpressionEvaluationError">severity: low, expression: a &lt; b</error>
    </testcase>
  </testsuite>
</testsuites>
`,
  );
});
