// The gates of a run: which wait, until when, and how a command names them.
import { shellWord } from "../common/text.ts";
import type { JobRun, StepRun, WorkflowRun } from "./run.ts";
import type { Workflow } from "./workflow.ts";

type Known = Pick<Workflow, "jobs">;

/** The gates of a suspended run that can still be decided. */
export function openGates(workflow: Known | undefined, run: WorkflowRun): { job: JobRun; step: StepRun }[] {
  return gatesOf(run).filter(({ job, step }) => !hasTimedOut(workflow, job, step));
}

export function gatesOf({ jobs }: WorkflowRun): { job: JobRun; step: StepRun }[] {
  return jobs.flatMap((job) =>
    job.steps.filter(({ status }) => status === "waiting_approval").map((step) => ({ job, step }))
  );
}

export function hasTimedOut(workflow: Known | undefined, job: JobRun, step: StepRun): boolean {
  return Date.now() > deadlineOf(workflow, job, step);
}

/** In milliseconds, and not finite for none. The other implementation does not record the timeout, so then the file has to tell. */
export function deadlineOf(workflow: Known | undefined, { jobName }: JobRun, step: StepRun): number {
  const task = workflow?.jobs.find(({ name }) => name === jobName)?.steps.find(({ name }) => name === step.stepName)
    ?.task;
  const seconds = step.approvalTimeout ?? (task?.type === "manual_approval" ? task.timeout : undefined);
  return Date.parse(step.startedAt ?? "") + (seconds ?? Infinity) * 1000;
}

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
