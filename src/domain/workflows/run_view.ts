// A run as commands give it.
import type { Fields } from "../common/values.ts";
import type { Artifact } from "../models/output.ts";
import type { ReportResult } from "../reports/report.ts";
import type { Redactor } from "../vaults/redactor.ts";
import { gatesOf, hasTimedOut } from "./gates.ts";
import { durationOf, type JobRun, type RunStatus, type Status, type StepRun, type WorkflowRun } from "./run.ts";
import { INTERRUPTED, maskedRun } from "./run_record.ts";
import type { StoredRun } from "./run_store.ts";

export interface StepView
  extends Pick<StepRun, "status" | "error" | "dataArtifacts" | "allowedFailure" | "assertResult" | "attempts"> {
  name: string;
  duration?: number;
  reason?: "guarded";
  guardExpression?: string;
  guardResult?: unknown;
  /** A gate that is past its timeout, and so cannot be decided. */
  approvalTimedOut?: true;
}

export interface JobView {
  name: string;
  status: Status;
  duration?: number;
  steps: StepView[];
}

export interface RunView {
  id: string;
  workflowId: string;
  workflowName: string;
  inputs?: Fields;
  status: RunStatus;
  /** Its process ended in the middle of it. `failureReason` says so too. */
  interrupted?: true;
  failureReason?: string;
  cancelReason?: string;
  jobs: JobView[];
  duration?: number;
  /** The record's file. Absolute. */
  path: string;
  initiatedBy?: string;
  workflowDataArtifacts?: Artifact[];
  reports?: ReportResult[];
  /** The first gate that waits. The ids are names. */
  approvalRequired?: { stepId: string; jobId: string; prompt?: string; timeout?: number };
}

/** `undefined` for an empty list or mapping. */
export function unlessEmpty<T extends object>(value: T | undefined): T | undefined {
  return value && Object.keys(value).length ? value : undefined;
}

export function runView(stored: StoredRun & { reports?: ReportResult[] }, redactor: Redactor): RunView {
  const run = maskedRun(stored.run, redactor);
  const interrupted = run.status === "failed" ? run.interrupted : undefined;
  return {
    id: run.id,
    workflowId: run.workflowId,
    workflowName: run.workflowName,
    inputs: unlessEmpty(run.inputs),
    status: run.status,
    interrupted,
    failureReason: interrupted && INTERRUPTED,
    cancelReason: run.status === "cancelled" ? run.tags?.cancel_reason : undefined,
    jobs: run.jobs.map((job) => ({
      name: job.jobName,
      status: job.status,
      duration: durationOf(job),
      steps: job.steps.map((step) => stepView(run, job, step)),
    })),
    duration: durationOf(run),
    path: stored.path,
    initiatedBy: run.initiatedBy,
    workflowDataArtifacts: unlessEmpty(run.workflowDataArtifacts),
    reports: unlessEmpty(stored.reports),
    approvalRequired: run.status === "suspended" ? firstGate(run) : undefined,
  };
}

function stepView(run: WorkflowRun, job: JobRun, step: StepRun): StepView {
  const { stepName: name, status, error, allowedFailure, attempts, assertResult, guard } = step;
  const isLate = status === "waiting_approval" && run.status === "suspended" && hasTimedOut(undefined, job, step);
  return {
    name,
    status,
    error,
    duration: durationOf(step),
    allowedFailure: allowedFailure || undefined,
    attempts,
    assertResult,
    ...guard && { reason: "guarded", guardExpression: guard.expression, guardResult: guard.result },
    ...isLate && { approvalTimedOut: true },
    dataArtifacts: unlessEmpty(step.dataArtifacts),
  };
}

function firstGate(run: WorkflowRun): RunView["approvalRequired"] {
  const [gate] = gatesOf(run);
  if (!gate) return undefined;
  const { stepName, approvalPrompt, approvalTimeout } = gate.step;
  return { stepId: stepName, jobId: gate.job.jobName, prompt: approvalPrompt, timeout: approvalTimeout };
}
