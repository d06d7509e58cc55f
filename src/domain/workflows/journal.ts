// The changes to a run while a process has it, as lines of JSON. The first line is the whole run as it began, so the
// journal holds even if a power cut takes the record, or leaves one that is ahead of the data.
import { isFields, jsonOrUndefined, memoize } from "../common/values.ts";
import { expandStep, type JobRun, type StepRun, type WorkflowRun } from "./run.ts";

export interface Opening {
  /** When the process took the run, which for a resumed one is later than its start. */
  since: string;
  run: WorkflowRun;
}

export type JournalLine =
  | Opening
  | { job: Omit<JobRun, "steps"> }
  | { in: string; step: StepRun }
  | { in: string; declared: string; elements: StepRun[] }
  /** So many lines, and all data written before them, are on the disk. */
  | { durable: number };

export interface Journal extends Opening {
  /** All whole lines, the opening too. */
  lines: JournalLine[];
}

/** Reads up to the first line that is torn. `undefined` if that is the first. */
export function parseJournal(text: string): Journal | undefined {
  const parsed = text.split("\n").slice(0, -1).map(jsonOrUndefined);
  const torn = parsed.findIndex((line) => !isFields(line));
  const lines = (torn < 0 ? parsed : parsed.slice(0, torn)) as JournalLine[];
  return lines.length && "run" in lines[0] ? { ...lines[0], lines } : undefined;
}

/** The run after the changes; with `durableOnly`, after those that the last mark covers. It uses the journal up. */
export function replay({ run, lines }: Journal, durableOnly = false): WorkflowRun {
  const trusted = durableOnly ? lines.findLast((line) => "durable" in line)?.durable ?? 0 : lines.length;
  const jobs = new Map(run.jobs.map(({ jobName }, index) => [jobName, index]));
  const placesIn = memoize((steps: StepRun[]) => new Map(steps.map(({ stepName }, index) => [stepName, index])));
  for (const line of lines.slice(0, trusted)) {
    if (!("job" in line || "in" in line)) continue;
    const index = jobs.get("job" in line ? line.job.jobName : line.in);
    if (index === undefined) continue;
    const { steps } = run.jobs[index];
    if ("job" in line) run.jobs[index] = { ...line.job, steps };
    else if ("step" in line) steps[placesIn(steps).get(line.step.stepName) ?? steps.length] = line.step;
    else expandStep(run.jobs[index], line.declared, line.elements);
  }
  return run;
}
