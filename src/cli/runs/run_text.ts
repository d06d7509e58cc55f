// A run that has come to rest, for a person.
import { count, listed, shellWord } from "../../domain/common/text.ts";
import { gateWords } from "../../domain/workflows/gates.ts";
import type { RunStatus, Status } from "../../domain/workflows/run.ts";
import type { RunView, StepView } from "../../domain/workflows/run_view.ts";
import type { View } from "../kit/command.ts";
import { blocks, columns, facts, formatDuration, indent, lines, nextStep, statusWord } from "../view/layout.ts";
import type { Style } from "../view/style.ts";

/** More would push the first, which is the likely cause, off the screen. */
const MOST_SHOWN = 10;

const SIGNS: Record<Status | RunStatus, [string, keyof Style]> = {
  pending: ["·", "dim"],
  running: ["▸", "cyan"],
  succeeded: ["✓", "green"],
  failed: ["✗", "red"],
  cancelled: ["✗", "yellow"],
  skipped: ["-", "dim"],
  waiting_approval: ["?", "yellow"],
  suspended: ["?", "yellow"],
};

export function sign(
  style: Style,
  { status, allowedFailure }: Pick<StepView, "allowedFailure"> & { status: Status | RunStatus },
): string {
  const [text, paint] = SIGNS[status];
  return style[allowedFailure ? "yellow" : paint](text);
}

/** What a step's sign leaves unsaid. */
export function remarks(
  step: Pick<StepView, "status" | "allowedFailure" | "attempts" | "approvalTimedOut">,
  guarded: boolean,
): string[] {
  const { status, allowedFailure, attempts = 1 } = step;
  return [
    status === "skipped" && (guarded ? "skipped by its guard" : "skipped"),
    status === "waiting_approval" && (step.approvalTimedOut ? "its approval has timed out" : "waits for approval"),
    allowedFailure && "allowed to fail",
    attempts > 1 && `try ${attempts}`,
  ].filter((remark) => typeof remark === "string");
}

export function took(ms: number | undefined): string {
  return ms === undefined ? "" : formatDuration(ms);
}

/** Every job and step, and the outcome. */
export function renderRecord(run: RunView, { style }: View): string {
  const rows = run.jobs.flatMap((job) => [
    [`${sign(style, job)} ${style.bold(job.name)}`, style.dim(took(job.duration))],
    ...job.steps.map((step) => [
      `  ${sign(style, step)} ${step.name}`,
      style.dim(took(step.duration)),
      style.dim(remarks(step, step.reason === "guarded").join(", ")),
    ]),
  ]);
  return blocks(
    facts(style, { run: run.id, by: run.initiatedBy, inputs: run.inputs && JSON.stringify(run.inputs) }),
    columns(rows),
    renderOutcome(run, style),
  );
}

/** What failed and why, or what waits; the commands to go on; and last, where the eye ends up, the status. */
export function renderOutcome(run: RunView, style: Style): string {
  const steps = run.jobs.flatMap((job) => job.steps.map((step) => ({ ...step, job: job.name })));
  const failed = steps.filter(({ status }) => status === "failed")
    .sort((a, b) => Number(a.allowedFailure ?? false) - Number(b.allowedFailure ?? false));
  // The elements of a forEach, and all that a cancellation stopped, tend to fail alike.
  const alike = [
    ...Map.groupBy(failed, (step) => JSON.stringify([step.job, step.error, remarks(step, false)])).values(),
  ];
  const failures = alike.slice(0, MOST_SHOWN).map((steps) => {
    const [first] = steps;
    const names = listed(steps.map(({ name }) => style.bold(name)), 5);
    return lines(
      [`${sign(style, first)} ${first.job} › ${names}`, ...remarks(first, false)].join(", "),
      first.error && indent(first.error.trimEnd()),
    );
  });
  const unshown = alike.slice(MOST_SHOWN).flat().length;
  const gate = run.approvalRequired;
  const reason = run.failureReason ?? run.cancelReason;
  const time = run.duration === undefined
    ? ""
    : ` ${run.status === "succeeded" ? "in" : "after"} ${took(run.duration)}`;
  return blocks(
    lines(failures, unshown > 0 && `… and ${count(unshown, "more failed step")}`),
    gate &&
      lines(`${style.yellow("?")} ${gate.jobId} › ${style.bold(gate.stepId)}`, gate.prompt && indent(gate.prompt)),
    lines(
      waysOn(run, steps).map(([label, command]) => nextStep(style, label, `swamp workflow ${command}`)),
      `${sign(style, run)} ${style.bold(run.workflowName)} ${statusWord(style, run.status)}${time}` +
        (reason ? `. ${reason}` : ""),
    ),
  );
}

function waysOn({ id, status, workflowName, interrupted }: RunView, steps: (StepView & { job: string })[]): string[][] {
  const [workflow, run] = [shellWord(workflowName), `--run ${id}`];
  const resume = ["Go on", `resume ${workflow} ${run}`];
  const log = ["Its log", `history logs ${id.slice(0, 8)}`];
  if (status !== "suspended") return interrupted ? [log, resume] : status === "succeeded" ? [] : [log];
  const waiting = steps.filter((step) => step.status === "waiting_approval");
  if (waiting.some((step) => step.approvalTimedOut)) return [["End it", `cancel ${workflow} ${run}`]];
  const namesakes = Map.groupBy(waiting, ({ name }) => name);
  const gates = waiting.map(({ name, job }) => gateWords(name, namesakes.get(name)?.length === 1 ? undefined : job));
  return [
    ...gates.slice(0, MOST_SHOWN).map((gate) => ["Approve", `approve ${workflow} ${gate} ${run}`]),
    ...gates.slice(0, 1).map((gate) => ["Or reject", `reject ${workflow} ${gate} ${run}`]),
    resume,
  ];
}
