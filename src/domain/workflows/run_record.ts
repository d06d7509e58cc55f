// A run as its file has it.
import { isoTime } from "../common/iso_time.ts";
import { isFields, withoutNulls } from "../common/values.ts";
import { OWN_TAGS } from "../data/metadata.ts";
import type { Artifact } from "../models/output.ts";
import { conform, listOf, MAPPING, record, TEXT, TIME } from "../schemas/shapes.ts";
import type { Redactor } from "../vaults/redactor.ts";
import { firstFailure, hasEnded, type StepRun, type WorkflowRun } from "./run.ts";

export const INTERRUPTED = "The run was interrupted: its process ended before it did";

/** What a record repeats from its steps, so that a list need not look at them. */
export interface Derived {
  failedStep?: string;
  failureReason?: string;
  stepProgress: { completed: number; total: number };
}

export function derivedOf(run: WorkflowRun): Derived {
  const [failed, steps] = [firstFailure(run), run.jobs.flatMap(({ steps }) => steps)];
  return {
    failedStep: failed?.stepName,
    failureReason: failed?.error ?? (run.interrupted && INTERRUPTED),
    stepProgress: { completed: steps.filter(hasEnded).length, total: steps.length },
  };
}

/** A copy of a run whose process left it in the middle. What was running has failed, for that reason. */
export function cutShort(run: WorkflowRun, error: string, completedAt: string): WorkflowRun {
  const end = { status: "failed", completedAt } as const;
  const jobs = run.jobs.map((job) => ({
    ...job,
    ...job.status === "running" && end,
    steps: job.steps.map((step): StepRun =>
      step.status === "running" ? { ...step, ...end, error, interrupted: true } : step
    ),
  }));
  return { ...run, ...end, jobs };
}

/** A run as the process that cancels it saves it. */
export function asCancelled(run: WorkflowRun, reason: string): WorkflowRun {
  const ended = cutShort(run, reason, isoTime());
  return { ...ended, status: "cancelled", interrupted: undefined, tags: { ...run.tags, cancel_reason: reason } };
}

/** A run that says `running` though its process is gone. It counts as ended at its last sign of life. */
export function asInterrupted(run: WorkflowRun): WorkflowRun {
  const last = [run, ...run.jobs, ...run.jobs.flatMap(({ steps }) => steps)]
    .reduce((latest, part) => Math.max(latest, Date.parse(part.completedAt ?? part.startedAt ?? "") || 0), 0);
  return { ...cutShort(run, INTERRUPTED, new Date(last).toISOString()), interrupted: true };
}

const IDENTIFYING_TAGS = [...OWN_TAGS, "source", "workflow", "workflowId", "workflowRunId", "job", "step"];

function maskedArtifacts(artifacts: Artifact[] | undefined, redactor: Redactor): Artifact[] | undefined {
  return artifacts?.map((item) => ({ ...item, tags: redactor.fields(item.tags, IDENTIFYING_TAGS) }));
}

/** Masks what can hold a secret. Names, ids, times and statuses stay, since a run is found and resumed by them. */
export function maskedStep(step: StepRun, redactor: Redactor): StepRun {
  if (!redactor.hasSecrets) return step;
  const { assertResult, approvalDecision, guard } = step;
  return {
    ...step,
    error: redactor.value(step.error),
    dataArtifacts: maskedArtifacts(step.dataArtifacts, redactor),
    assertResult: assertResult && redactor.fields(assertResult, ["severity"]),
    approvalPrompt: redactor.value(step.approvalPrompt),
    approvalDecision: approvalDecision && redactor.fields(approvalDecision, ["decidedAt"]),
    guard: guard && redactor.fields(guard),
  };
}

export function maskedRun(run: WorkflowRun, redactor: Redactor): WorkflowRun {
  if (!redactor.hasSecrets) return run;
  return {
    ...run,
    jobs: run.jobs.map((job) => ({ ...job, steps: job.steps.map((step) => maskedStep(step, redactor)) })),
    tags: run.tags && redactor.fields(run.tags),
    inputs: run.inputs && redactor.fields(run.inputs),
    workflowDataArtifacts: maskedArtifacts(run.workflowDataArtifacts, redactor),
  };
}

const STATUS = { enum: ["pending", "running", "waiting_approval", "succeeded", "failed", "skipped"] };
const TIMES = { startedAt: TIME, completedAt: TIME };
const ARTIFACTS = listOf(record({ name: TEXT, version: { type: "integer" } }));
const STEP = record({ stepName: TEXT, status: STATUS }, {
  ...TIMES,
  error: TEXT,
  dataArtifacts: ARTIFACTS,
  assertResult: MAPPING,
  elementMarks: listOf(TEXT),
});
const RUN = record({
  id: TEXT,
  workflowId: TEXT,
  workflowName: TEXT,
  status: { enum: ["pending", "running", "suspended", "succeeded", "failed", "cancelled"] },
  jobs: listOf(record({ jobName: TEXT, status: STATUS, steps: listOf(STEP) }, TIMES)),
}, {
  ...TIMES,
  tags: MAPPING,
  inputs: MAPPING,
  resumeInputs: listOf(TEXT),
  settings: MAPPING,
  pid: { type: "integer" },
  logFile: TEXT,
  workflowDataArtifacts: ARTIFACTS,
});

/** Keys without a value are dropped from the run, its jobs and its steps, but not from what they hold. */
function tidy(value: unknown, [list, ...deeper]: string[]): unknown {
  const fields = withoutNulls(value);
  if (!list || !isFields(fields) || !Array.isArray(fields[list])) return fields;
  return { ...fields, [list]: fields[list].map((item) => tidy(item, deeper)) };
}

/** @throws SwampError that names the file and what is wrong. */
export function toRun(document: unknown, file: string): WorkflowRun {
  const { failedStep: _step, failureReason: _reason, stepProgress: _progress, ...run } = conform<WorkflowRun & Derived>(
    RUN,
    tidy(document, ["jobs", "steps"]),
    "record of a workflow run",
    file,
  );
  return run;
}
