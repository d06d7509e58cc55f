import type { LogEntry } from "../common/log.ts";
import type { JobRun, StepRun, WorkflowRun } from "./run.ts";

/**
 * What a front end is told while a workflow runs. The records are the live ones: read them, and change nothing. A nested
 * run's events come too, with a `depth` above 0.
 */
export type WorkflowEvent =
  & { run: WorkflowRun; depth: number }
  & (
    /** It has started or been resumed; or, by its status, ended or been suspended. */
    | { kind: "run" }
    | { kind: "job"; job: JobRun }
    | { kind: "step"; job: JobRun; step: StepRun }
    /** A try has failed, and another follows. */
    | { kind: "retry"; job: JobRun; step: StepRun; error: string; delayMs: number }
    /** A line that the step's method logged or printed, with secrets masked. */
    | { kind: "log"; job: JobRun; step: StepRun; entry: LogEntry }
  );
