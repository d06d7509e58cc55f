// Takes a run through its jobs and steps. What a step does is the hooks' business.
import { explain } from "../common/errors.ts";
import { isoTime } from "../common/iso_time.ts";
import { mapPooled } from "../common/timers.ts";
import type { Path } from "../common/values.ts";
import { type Element, recordsFor } from "./elements.ts";
import { inStartOrder, repeated, requireLevels } from "./levels.ts";
import {
  expandStep,
  hasEnded,
  type JobRun,
  type RunStatus,
  type Status,
  type StepRun,
  type WorkflowRun,
} from "./run.ts";
import type { Condition, Job, Step, Workflow } from "./workflow.ts";

export type StepOutcome = Omit<StepRun, "stepName">;

/** One step to perform: a declared one, or an element of its `forEach`. */
export interface Unit<Item> {
  job: Job;
  jobRun: JobRun;
  step: Step;
  record: StepRun;
  item?: Item;
}

export interface Hooks<Item> {
  /** No more than this many jobs, or steps of a level, run at once, whatever the file allows. */
  widest: number;
  signal: AbortSignal;
  /** If this rejects, the step fails, and that is never allowed. */
  elementsOf(job: Job, step: Step): Promise<(Element & { item: Item })[]>;
  /** Never rejects. */
  perform(unit: Unit<Item>): Promise<StepOutcome>;
  changed(job: JobRun, step?: StepRun): void;
  expanded(job: JobRun, declared: string, elements: StepRun[]): void;
  jobLevelEnded(): void;
}

/** Jobs by level, each with its steps by level. */
export type Plan = { job: Job; levels: Step[][] }[][];

/** @throws SwampError for a repeated name or a cycle. */
export function planOf({ name, jobs }: Workflow): Plan {
  const ordered = <T extends Job | Step>(members: T[], what: string, path: Path): T[][] =>
    requireLevels(
      members.map((member) => {
        const after = member.dependsOn.map((entry) => "job" in entry ? entry.job : entry.step);
        return { member, name: member.name, weight: member.weight, after };
      }),
      what,
      path,
    ).map((level) => level.map(({ member }) => member));
  const indexes = new Map(jobs.map((job, index) => [job, index]));
  return ordered(jobs, `jobs of ${name}`, ["jobs"])
    .map((level) =>
      level.map((job) => ({
        job,
        levels: ordered(job.steps, `steps of the job ${job.name}`, ["jobs", indexes.get(job) ?? 0, "steps"]),
      }))
    );
}

export function holds(condition: Condition, status: Status | undefined): boolean {
  switch (condition.type) {
    case "always":
      return true;
    case "completed":
      return status === "succeeded" || status === "failed";
    case "and":
      return condition.conditions.every((inner) => holds(inner, status));
    case "or":
      return condition.conditions.some((inner) => holds(inner, status));
    case "not":
      return !holds(condition.condition, status);
    default:
      return status === condition.type;
  }
}

/** Changes the run in place, leaving alone what has ended already, and gives the status that it comes to. */
export async function schedule<Item>(workflow: Workflow, run: WorkflowRun, hooks: Hooks<Item>): Promise<RunStatus> {
  const records = new Map(run.jobs.map((record) => [record.jobName, record]));
  const shared = { hooks, workflow, atGate: false };
  for (const level of planOf(workflow)) {
    await mapPooled(level, Math.min(workflow.concurrency || Infinity, hooks.widest), async ({ job, levels }) => {
      const record = records.get(job.name);
      if (!record || hasEnded(record) || isHalted(shared)) return;
      const runner = new JobRunner(shared, job, record);
      if (job.dependsOn.every(({ job, condition }) => holds(condition, records.get(job)?.status))) {
        await runner.run(levels);
      } else runner.skip();
    });
    if (isHalted(shared)) break;
    hooks.jobLevelEnded();
  }
  const allPassed = run.jobs.every(({ status }) => status === "succeeded" || status === "skipped");
  return allPassed ? "succeeded" : hooks.signal.aborted ? "cancelled" : shared.atGate ? "suspended" : "failed";
}

interface Shared<Item> {
  hooks: Hooks<Item>;
  workflow: Workflow;
  atGate: boolean;
}

function isHalted<Item>({ atGate, hooks }: Shared<Item>): boolean {
  return atGate || hooks.signal.aborted;
}

class JobRunner<Item> {
  /** By the name of the declared step. */
  readonly #records: Map<string, StepRun[]>;

  constructor(private readonly shared: Shared<Item>, private readonly job: Job, private readonly record: JobRun) {
    this.#records = Map.groupBy(record.steps, ({ elementOf, stepName }) => elementOf ?? stepName);
  }

  skip(): void {
    for (const step of this.record.steps.filter((step) => !hasEnded(step))) this.#set(step, { status: "skipped" });
    this.#setJob("skipped");
  }

  async run(levels: Step[][]): Promise<void> {
    const { hooks, workflow } = this.shared;
    this.#setJob("running");
    let started = false;
    for (const level of levels) {
      const recordsNow = (): StepRun[] => level.flatMap(({ name }) => this.#records.get(name) ?? []);
      if (!recordsNow().every(hasEnded)) {
        // The jobs of a level start together, so a gate in one does not keep another from its first steps.
        if (started ? isHalted(this.shared) : hooks.signal.aborted) break;
        started = true;
        const units: Unit<Item>[] = [];
        for (const step of level) units.push(...await this.#unitsOf(step));
        const cap = level.reduce((least, { concurrency }) => Math.min(least, concurrency || Infinity), Infinity);
        const width = cap < Infinity ? cap : this.job.concurrency || workflow.concurrency || Infinity;
        const ordered = inStartOrder(
          units.map((unit) => ({ unit, name: unit.record.stepName, weight: unit.step.weight })),
        );
        await mapPooled(ordered, Math.min(width, hooks.widest), ({ unit }) => this.#perform(unit));
      }
      const records = recordsNow();
      if (records.some(({ status }) => status === "waiting_approval")) break;
      if (records.some(({ status, allowedFailure }) => status === "failed" && !allowedFailure)) {
        return this.#setJob("failed");
      }
    }
    if (this.record.steps.every(hasEnded)) this.#setJob("succeeded");
    else if (hooks.signal.aborted) this.#setJob("failed");
  }

  async #unitsOf(step: Step): Promise<Unit<Item>[]> {
    const all = this.#records.get(step.name) ?? [];
    // There are several in a resumed run that had stopped within a `forEach`.
    const open = all.filter(({ status }) => status === "pending");
    const [record] = open;
    if (!record) return [];
    const base = { job: this.job, jobRun: this.record, step };
    if (!step.dependsOn.every(({ step, condition }) => holds(condition, this.#statusOf(step)))) {
      for (const one of open) this.#set(one, { status: "skipped" });
      return [];
    }
    if (!step.forEach) return [{ ...base, record }];
    try {
      const elements = await this.shared.hooks.elementsOf(this.job, step);
      const others = this.record.steps.filter((other) => (other.elementOf ?? other.stepName) !== step.name);
      const twice = repeated([...others.map(({ stepName }) => stepName), ...elements.map(({ name }) => name)]);
      if (twice.length) {
        throw new Error(
          `Duplicate step names from forEach: ${twice.join(", ")}. Each element needs a name of its own.`,
        );
      }
      const own = recordsFor(step.name, elements, all);
      const units = elements.map(({ item }, index): Unit<Item> => ({ ...base, item, record: own[index] }));
      // What has ended stays on record, even if the list no longer has it.
      const records = [...new Set([...own, ...all.filter(hasEnded)])];
      expandStep(this.record, step.name, records);
      this.#records.set(step.name, records);
      this.shared.hooks.expanded(this.record, step.name, records);
      return units.filter((unit) => !hasEnded(unit.record));
    } catch (error) {
      this.#set(record, { status: "failed", error: explain(error), startedAt: isoTime(), completedAt: isoTime() });
      return [];
    }
  }

  async #perform(unit: Unit<Item>): Promise<void> {
    if (this.shared.hooks.signal.aborted) return;
    this.#set(unit.record, { status: "running", startedAt: isoTime() });
    const outcome = await this.shared.hooks.perform(unit);
    this.shared.atGate ||= outcome.status === "waiting_approval";
    this.#set(unit.record, { ...outcome, completedAt: hasEnded(outcome) ? isoTime() : undefined });
  }

  /** As its dependents see it: for a `forEach`, that of all its elements together. */
  #statusOf(name: string): Status | undefined {
    const records = this.#records.get(name);
    // A `forEach` over nothing has left no record.
    if (!records) return this.job.steps.some((step) => step.name === name) ? "succeeded" : undefined;
    if (records.some(({ status }) => status === "failed")) return "failed";
    return records.length && records.every(({ status }) => status === "skipped") ? "skipped" : "succeeded";
  }

  #set(step: StepRun, changes: StepOutcome): void {
    this.shared.hooks.changed(this.record, Object.assign(step, changes));
  }

  #setJob(status: Status): void {
    this.record.status = status;
    if (status === "running") this.record.startedAt ??= isoTime();
    else if (status !== "skipped") this.record.completedAt = isoTime();
    this.shared.hooks.changed(this.record);
  }
}
