import type { Fields } from "../../domain/common/values.ts";
import type { ReportResult } from "../../domain/reports/report.ts";
import type { WorkflowEvent } from "../../domain/workflows/events.ts";
import type { StoredRun } from "../../domain/workflows/run_store.ts";
import type { Severity } from "../../domain/workflows/workflow.ts";
import type { RunRequest } from "../run/request.ts";

/** What holds for every step, in nested runs too. */
export interface RunSettings extends
  Pick<
    RunRequest,
    "lastEvaluated" | "tags" | "driver" | "traceHeaders" | "skipChecks" | "reports" | "signal" | "instanceId"
  > {
  /** The least severity of a failed assertion that fails its job; by default `low`. */
  failOn?: Severity;
  onEvent?(event: WorkflowEvent): void;
}

export interface WorkflowRequest extends RunSettings {
  /** A name or an id. */
  workflow: string;
  inputs?: Fields;
}

export interface ResumeRequest extends WorkflowRequest {
  /** By default, the one run that can be resumed. */
  run?: string;
  /** A step of a failed run, to be run again with all that depends on it. */
  from?: string;
}

/** A run that has ended or been suspended. */
export interface FinishedWorkflow extends StoredRun {
  /** The steps', then the workflow's. */
  reports: ReportResult[];
}
