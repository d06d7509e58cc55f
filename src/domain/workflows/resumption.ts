// The jobs of a run that is about to start or to go on, matched to the workflow as its file is now.
import { SwampError } from "../common/errors.ts";
import { didYouMean } from "../common/suggest.ts";
import { listed } from "../common/text.ts";
import { hasEnded, type JobRun, type StepRun, type WorkflowRun } from "./run.ts";
import type { Job, Step, Workflow } from "./workflow.ts";

export function freshJobs({ jobs }: Workflow): JobRun[] {
  return jobs.map(({ name, steps }) => ({ jobName: name, status: "pending", steps: steps.map(pending) }));
}

function pending({ name }: Step): StepRun {
  return { stepName: name, status: "pending" };
}

/** The run as it goes on. @throws as `resumedJobs` does. */
export function resumedRun(workflow: Workflow, old: WorkflowRun, from?: string): WorkflowRun {
  const jobs = resumedJobs(workflow, old.jobs, from);
  return { ...old, status: "running", completedAt: undefined, interrupted: undefined, jobs };
}

/**
 * Keeps what has ended, and makes the rest pending; so too the declared step `from`, with all that depends on it.
 * @throws SwampError if there is no such step.
 */
export function resumedJobs(workflow: Workflow, jobs: JobRun[], from?: string): JobRun[] {
  const reset = from === undefined ? new Set<Step>() : downstream(workflow, from);
  const before = new Map(jobs.map((job) => [job.jobName, job]));
  return workflow.jobs.map((job): JobRun => {
    const old = before.get(job.name);
    const records = byDeclaredStep(job, old?.steps ?? []);
    const isReset = job.steps.some((step) => reset.has(step));
    // A failed job is looked at again, as it may only have been cut short. If a step failed it, that does so again.
    if (old && hasEnded(old) && old.status !== "failed" && !isReset) return old;
    const emptied = old?.emptied?.filter((name) =>
      job.steps.some((step) => step.name === name && step.forEach && !reset.has(step))
    );
    const steps = job.steps.filter(({ name }) => !emptied?.includes(name)).flatMap((step) => {
      // A job that was skipped as a whole never looked at its steps.
      const all = reset.has(step) || old?.status === "skipped" ? [] : records.get(step.name) ?? [];
      const fits = all.every(({ elementOf }) => step.forEach || !elementOf);
      return all.length && fits ? all.map(reopened) : pending(step);
    });
    const startedAt = job.steps.every((step) => reset.has(step)) ? undefined : old?.startedAt;
    return { jobName: job.name, status: "pending", startedAt, steps, ...emptied?.length && { emptied } };
  });
}

/** A step that was cut short keeps its nested run, so that it can go on with that. */
function reopened(record: StepRun): StepRun {
  if (hasEnded(record) && !record.interrupted) return record;
  const { stepName, elementOf, elementMarks, output } = record;
  return { stepName, status: "pending", elementOf, output, ...elementMarks && { elementMarks } };
}

/** The other implementation does not record which step an element came from, so then its name has to tell. */
function byDeclaredStep({ steps }: Job, records: StepRun[]): Map<string | undefined, StepRun[]> {
  const declared = new Set(steps.map(({ name }) => name));
  const stems = steps.filter(({ forEach }) => forEach).map(({ name }) => ({ name, stem: name.split("${{")[0] }))
    .sort((a, b) => b.stem.length - a.stem.length);
  const placed = records.map((record) =>
    record.elementOf || declared.has(record.stepName)
      ? record
      : { ...record, elementOf: stems.find(({ stem }) => record.stepName.startsWith(stem))?.name }
  );
  return Map.groupBy(placed, ({ elementOf, stepName }) => elementOf ?? stepName);
}

function downstream({ name, jobs }: Workflow, from: string): Set<Step> {
  const homes = jobs.filter(({ steps }) => steps.some((step) => step.name === from));
  if (!homes.length) {
    const known = jobs.flatMap(({ steps }) => steps.map((step) => step.name));
    throw new SwampError("not_found", `The workflow ${name} has no step "${from}". Steps: ${listed(known, 200)}`, {
      hint: `${didYouMean(from, known)}Give --from a step's name as the file has it.`,
    });
  }
  const awaited = ({ dependsOn }: Job): string[] => dependsOn.map(({ job }) => job);
  const next = jobs.filter((job) => homes.some(({ name }) => awaited(job).includes(name)));
  const laterJobs = dependents(jobs, next, awaited);
  const inHomes = homes.flatMap(({ steps }) =>
    dependents(steps, steps.filter((step) => step.name === from), ({ dependsOn }) => dependsOn.map(({ step }) => step))
  );
  return new Set([...inHomes, ...laterJobs.flatMap(({ steps }) => steps)]);
}

/** The starts, and all that waits for them however indirectly. */
function dependents<T extends { name: string }>(all: T[], starts: T[], waitsFor: (member: T) => string[]): T[] {
  const waiting = Map.groupBy(
    all.flatMap((member) => waitsFor(member).map((name) => ({ name, member }))),
    ({ name }) => name,
  );
  const found = new Set(starts);
  for (const { name } of found) for (const { member } of waiting.get(name) ?? []) found.add(member);
  return [...found];
}
