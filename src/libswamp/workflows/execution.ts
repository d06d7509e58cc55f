// What the parts of the engine share about a run in progress.
import type { LogEntry } from "../../domain/common/log.ts";
import type { Turns } from "../../domain/common/turns.ts";
import type { Scope } from "../../domain/expressions/evaluate.ts";
import type { Inert } from "../../domain/expressions/template.ts";
import type { ReportResult, StepExecution } from "../../domain/reports/report.ts";
import type { StepRun, WorkflowRun } from "../../domain/workflows/run.ts";
import type { Unit } from "../../domain/workflows/scheduler.ts";
import type { Placement, Workflow } from "../../domain/workflows/workflow.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import type { WorkflowInputs } from "./first_pass.ts";
import type { FinishedWorkflow, RunSettings } from "./request.ts";
import type { Item } from "./step_values.ts";

/** What holds for a run and for all that are nested in it. */
export interface Family {
  /** Its store holds their ephemeral data. */
  workspace: Workspace;
  settings: RunSettings;
  /** For the methods that may run at once. */
  slots: Turns;
  /** Awaited before a method is prepared. */
  pace(): Promise<void>;
  /** For a model, by its id. Waiting here has no time limit, as waiting for its lock would. */
  turnsOn(modelId: string): Turns;
  runChild(turn: Turn, nameOrId: string, inputs: WorkflowInputs, signal: AbortSignal): Promise<FinishedWorkflow>;
}

export interface Execution extends Family {
  /** After the first pass. */
  workflow: Workflow;
  inputs: WorkflowInputs;
  run: WorkflowRun;
  /** The workflows that it is nested in, outermost first. */
  above: Workflow[];
  signal: AbortSignal;
  /** Of the steps' reports. */
  reports: ReportResult[];
  /** The methods that this process has run for steps. */
  executions: Map<StepRun, StepExecution>;
}

/** A step whose turn has come. */
export interface Turn extends Unit<Item> {
  execution: Execution;
  /** Those of the step's task, by path from the task on; and those of its `dataOutputOverrides`. */
  inert: Inert;
  /** Those under a key of the step, its job or the workflow. */
  marksAt(level: Placement, key: string): Inert;
  scope: Scope;
  /** As `scope`, with `model.method`, whose runs heed the signal. */
  scopeWithMethods(signal: AbortSignal): Scope;
  log(entry: LogEntry): void;
  /** Puts the step's nested run on record as soon as it starts, where `resume` finds it after a crash. */
  nests(child: WorkflowRun): void;
  /** Puts the step's method on record as soon as it starts, so that its lines can be found in the run's log. */
  calls(model: string, method: string): void;
}
