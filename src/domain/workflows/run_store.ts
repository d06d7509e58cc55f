import type { LogEntry } from "../common/log.ts";
import type { JobRun, StepRun, WorkflowRun } from "./run.ts";
import type { Derived } from "./run_record.ts";

export interface StoredRun {
  run: WorkflowRun;
  /** The record's file. Absolute. */
  path: string;
  /** Its process is gone and its file still says `running`. Saving it settles that. */
  abandoned?: true;
}

/** What a list shows of a run. Its `failureReason` may be cut short. */
export type RunHead =
  & Pick<WorkflowRun, "id" | "workflowId" | "workflowName" | "status" | "startedAt" | "completedAt" | "triggerSource">
  & Derived;

/** For a process that looks at the runs again and again. What it gives is shared between calls, so change none of it. */
export interface RunBoard {
  /** Newest first. New and changed records are read for about `budgetMs`; `unread` counts those left for the next call. */
  heads(budgetMs: number): { heads: RunHead[]; unread: number };
  /** By its whole id. */
  find(id: string): StoredRun | undefined;
}

/** Keeps one run on disk while this process has it. Each call reads the run as it is then. */
export interface RunRecorder {
  readonly path: string;
  /**
   * A job's status or times have changed; or with `step`, that step's have. This survives a kill at once, and a power
   * cut soon after, but never before the data that was written until then. Its cost does not grow with the run.
   */
  changed(job: JobRun, step?: StepRun): void;
  /** A declared step was replaced, at its place, by the elements of its `forEach`. */
  expanded(job: JobRun, declared: string, elements: StepRun[]): void;
  /** A level of jobs has ended. Writes the whole record, unless that would make the cost grow with the run. */
  checkpoint(): void;
  /** The reason, if another process has saved this run as `cancelled`. Cheap enough to ask before each step. */
  cancelledElsewhere(): string | undefined;
  /** Adds lines to the run's log, with secrets masked. */
  log(entry: LogEntry): void;
  /** Writes the whole record, and resolves when that and all data are on disk. */
  close(): Promise<void>;
}

/**
 * The records of workflow runs. A damaged one is skipped with a warning. One that says `running` though its process on
 * this machine is gone is given as interrupted: it, and the jobs and steps that were running, are `failed`, with the reason.
 */
export interface RunStore {
  /** For a new or a resumed run. Sets its `pid` and `logFile`, and writes its record. */
  begin(run: WorkflowRun): RunRecorder;
  /** Replaces the record of a run that no process has. */
  save(run: WorkflowRun): void;
  /** Newest first. */
  list(filter?: { workflowId?: string; idPrefix?: string }): StoredRun[];
  board(): Promise<RunBoard>;
  exists(workflowId: string, runId: string): boolean;
  /** Absolute. The file may be gone. */
  logOf(stored: StoredRun): string;
  /** The bytes that `remove` would free. */
  sizeOf(stored: StoredRun): number;
  /** Removes the record and the log. */
  remove(stored: StoredRun): void;
  /** Removes every run of a workflow with its log, and gives how many there were. */
  removeAll(workflowId: string): number;
}
