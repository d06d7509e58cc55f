// Records of workflow runs, for the tests of what keeps and shows them.
import type { StepRun, WorkflowRun } from "../../src/domain/workflows/run.ts";

export const STARTED = "2026-03-01T09:00:00.000Z";

export function pendingSteps(...names: string[]): StepRun[] {
  return names.map((stepName) => ({ stepName, status: "pending" }));
}

/** A running run of `ship`, whose one job `main` has these steps. */
export function runOf(steps: StepRun[], more: Partial<WorkflowRun> = {}): WorkflowRun {
  return {
    id: crypto.randomUUID(),
    workflowId: "33333333-3333-4333-8333-333333333333",
    workflowName: "ship",
    status: "running",
    startedAt: STARTED,
    jobs: [{ jobName: "main", status: "running", steps }],
    ...more,
  };
}
