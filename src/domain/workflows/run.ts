// The record of one run of a workflow. Times are ISO 8601 in UTC.
import type { Fields } from "../common/values.ts";
import type { Tags } from "../data/metadata.ts";
import type { Artifact } from "../models/output.ts";
import type { Severity } from "./workflow.ts";

export type RunStatus = "pending" | "running" | "suspended" | "succeeded" | "failed" | "cancelled";
/** Of a job or a step. */
export type Status = "pending" | "running" | "waiting_approval" | "succeeded" | "failed" | "skipped";

export interface Timed {
  startedAt?: string;
  completedAt?: string;
}

/** The other implementation has none of these. */
interface MethodKeys {
  modelType?: string;
  modelId?: string;
  outputId?: string;
  /** The method's own log, relative to the repository. */
  logFile?: string;
}

export interface StepRun extends Timed {
  stepName: string;
  status: Status;
  error?: string;
  output?:
    | ({ type: "model_method"; model: string; method: string } & MethodKeys)
    | { type: "workflow"; workflow: string; runId: string; status: RunStatus };
  dataArtifacts?: Artifact[];
  allowedFailure?: boolean;
  assertResult?: { passed: boolean; expr: string; message: string; severity: Severity; error?: string };
  approvalPrompt?: string;
  approvalDecision?: { approved: boolean; reason?: string; decidedBy?: string; decidedAt: string };
  // The other implementation has none of the keys below, and ignores them.
  /** Seconds, from `startedAt`. */
  approvalTimeout?: number;
  /** For an element of a `forEach`: the name of the declared step. */
  elementOf?: string;
  /** For an element that is named by its position: hashes by which it is known again if the list has changed. */
  elementMarks?: string[];
  /** If its guard skipped it. */
  guard?: { expression: string; result: unknown };
  /** If the step has `retry` or `timeout`: how many tries it has had. */
  attempts?: number;
  /** It was running when the run's process ended, and is `failed` for that reason alone. */
  interrupted?: true;
}

export interface JobRun extends Timed {
  jobName: string;
  status: Status;
  steps: StepRun[];
  /** The declared steps whose `forEach` had no element, and which so ended without a record. */
  emptied?: string[];
}

export interface WorkflowRun extends Timed {
  id: string;
  workflowId: string;
  workflowName: string;
  status: RunStatus;
  jobs: JobRun[];
  tags?: Tags;
  inputs?: Fields;
  resumeInputs?: string[];
  /** What it was started with and `resume` goes on with, such as its driver. The other implementation keeps none. */
  settings?: Fields;
  pid?: number;
  /** The machine of `pid`. The other implementation does not say. */
  hostname?: string;
  /** Relative to the repository, or absolute. */
  logFile?: string;
  workflowDataArtifacts?: Artifact[];
  initiatedBy?: string;
  /** Set while a server has it. That process has other runs too, so this one is cancelled by way of its record. */
  instanceId?: string;
  /** Absent for a nested run. */
  triggerSource?: "manual" | "schedule" | "webhook" | "api";
  /** Its process ended in the middle of it. It is `failed`, and can be resumed without `--from`. */
  interrupted?: true;
}

export function hasEnded({ status }: { status: Status | RunStatus }): boolean {
  return ["succeeded", "failed", "skipped", "cancelled"].includes(status);
}

/** Puts `elements` in the place of a declared step, or of the elements that it had before. */
export function expandStep(job: JobRun, declared: string, elements: StepRun[]): void {
  const isIt = ({ elementOf, stepName }: StepRun): boolean => (elementOf ?? stepName) === declared;
  const first = job.steps.find(isIt);
  job.steps = job.steps.flatMap((step) => step === first ? elements : isIt(step) ? [] : step);
  if (!elements.length) job.emptied = [...job.emptied ?? [], declared];
}

export function durationOf({ startedAt, completedAt }: Timed): number | undefined {
  return startedAt && completedAt ? Date.parse(completedAt) - Date.parse(startedAt) : undefined;
}

/** The first step, in order, whose failure was not allowed. */
export function firstFailure({ jobs }: WorkflowRun): StepRun | undefined {
  return jobs.flatMap(({ steps }) => steps).find(({ status, allowedFailure }) =>
    status === "failed" && !allowedFailure
  );
}
