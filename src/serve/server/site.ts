// What `swamp serve` gives to the parts that it is made of, the web view among them.
import type { Observer } from "../../domain/common/log.ts";
import type { WorkflowRun } from "../../domain/workflows/run.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import type { FinishedWorkflow, RunSettings } from "../../libswamp/workflows/request.ts";

export interface Schedule {
  workflowId: string;
  workflowName: string;
  cronExpression: string;
  /** `null` if the expression matches no time to come. */
  nextRun: string | null;
  running: boolean;
}

/** Starts or resumes a workflow, passing the settings on: `resumeWorkflow(workspace, { ...settings, workflow })`. */
export type RunWork = (workspace: Workspace, settings: RunSettings) => Promise<FinishedWorkflow>;

export interface Site {
  /** The server's own log. */
  readonly observer: Observer;
  /** Fires when the server begins to stop. A response that streams must end then. */
  readonly stopping: AbortSignal;
  /** Does the work on a workspace of its own, which so sees every edit, and closes that afterwards. */
  withWorkspace<T>(work: (workspace: Workspace) => T | Promise<T>): Promise<T>;
  /**
   * Runs a workflow in the background, where the server's end and `cancelWorkflow` reach it. Resolves with the live
   * record once the run has begun, and rejects with whatever kept it from beginning.
   */
  launch(work: RunWork): Promise<WorkflowRun>;
  /** Soonest first. None under `--no-schedule`. */
  schedules(): Schedule[];
}

/**
 * Does work apart from all other work of the process: with its own workspace and secrets, and a signal that fires for
 * an error that it leaves uncaught, or when the server stops.
 */
export type Isolate = <T>(work: (workspace: Workspace, signal: AbortSignal) => T | Promise<T>) => Promise<T>;
