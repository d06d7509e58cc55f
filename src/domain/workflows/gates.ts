// How a gate is named in a command. A step's name need only be unique within its job.
import { shellWord } from "../common/text.ts";
import type { JobRun, StepRun, WorkflowRun } from "./run.ts";

/** The job of a gate, if the gate's own name does not tell it from that of another job. */
export function jobToName({ jobs }: WorkflowRun, own: JobRun, { stepName }: StepRun): string | undefined {
  const isRival = (step: StepRun): boolean =>
    step.stepName === stepName && (step.status === "waiting_approval" || step.approvalDecision !== undefined);
  return jobs.some((job) => job !== own && job.steps.some(isRival)) ? own.jobName : undefined;
}

/** A gate as `approve` and `reject` take it. */
export function gateWords(stepName: string, jobName: string | undefined): string {
  return shellWord(stepName) + (jobName === undefined ? "" : ` --job ${shellWord(jobName)}`);
}
