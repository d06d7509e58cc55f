// One picture of the runs in progress, cut to fit a screen however many steps they have.
import { memoize } from "../../domain/common/values.ts";
import type { Redactor } from "../../domain/vaults/redactor.ts";
import { hasEnded, type JobRun, type StepRun, type Timed, type WorkflowRun } from "../../domain/workflows/run.ts";
import { clipped } from "../view/clipped.ts";
import { padded, widthOf } from "../view/layout.ts";
import type { Style } from "../view/style.ts";
import { remarks, sign, took } from "./run_text.ts";

export const LAST_LINES = 3;
/** So many failures stay in sight even if the running steps could fill the screen. */
const PINNED_FAILURES = 3;
const TIME_WIDTH = 8;
/** For the sign, the time and the start of a note. */
const BESIDE_NAME = 34;
const SPINNER = "⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏";

export interface Board {
  columns: number;
  rows: number;
  style: Style;
  lastLines: Pick<WeakMap<StepRun, string[]>, "get">;
  redactor: Redactor;
  now: number;
}

interface Entry {
  run: WorkflowRun;
  job: JobRun;
  step: StepRun;
}

/** At most `rows` lines, none wider than `columns`. The first run is the outermost. */
export function drawBoard(runs: WorkflowRun[], board: Board): string[] {
  const { style, columns, now } = board;
  const entries = runs.flatMap((run) => run.jobs.flatMap((job) => job.steps.map((step) => ({ run, job, step }))));
  const chosen = choose(entries, board);
  const shown = entries.filter((entry) => chosen.has(entry));
  const clip = (text: string, width: number, kept = 0): string => clipped(board.redactor.text(text), width, kept);
  const titleOf = memoize((run: WorkflowRun): string => {
    const caller = callerOf(runs, run);
    return `workflow ${run.workflowName}${caller ? `, for ${caller}` : ""}`;
  });
  const names = shown.flatMap(({ run, job, step }) => [titleOf(run), job.jobName, `  ${step.stepName}`]);
  const longest = Math.max(0, ...names.map(widthOf));
  const nameWidth = Math.min(longest, Math.max(Math.floor(columns / 2), columns - BESIDE_NAME));
  const row = (margin: string, part: WorkflowRun | JobRun | StepRun, name: string, note: string): string => {
    const mark = part.status === "running"
      ? style.cyan(SPINNER[Math.floor(now / 100) % SPINNER.length])
      : sign(style, part);
    // The elements of a forEach differ at the end.
    const label = clip(name, nameWidth - margin.length, Math.floor((nameWidth - margin.length) / 2));
    const head = `${margin}${mark} ${padded(margin ? label : style.bold(label), nameWidth - margin.length)}`;
    const rest = `  ${took(elapsed(part, now)).padStart(TIME_WIDTH)}  ${note}`;
    return (head + style.dim(clip(rest, columns - widthOf(head)).trimEnd())).trimEnd();
  };
  const lines = shown.flatMap((entry, index) => {
    const { run, job, step } = entry;
    const [before, all] = [shown[index - 1], board.lastLines.get(step) ?? []];
    const below = all.slice(all.length - (chosen.get(entry) ?? 0));
    const note = [...remarks(step, step.guard !== undefined), ...below.length ? [] : all.slice(-1)].join(", ");
    return [
      ...run === before?.run ? [] : [row("", run, titleOf(run), progressOf(run))],
      ...job === before?.job ? [] : [row("", job, job.jobName, "")],
      row("  ", step, step.stepName, note),
      ...below.map((line) => style.dim(clip(`    │ ${line}`, columns))),
    ];
  });
  const hidden = entries.length - shown.length;
  return [...lines, ...hidden ? [style.dim(clip(`  … and ${hidden} more`, columns))] : []].slice(0, board.rows);
}

/** The steps that there is room for, each with how many of its last lines. What needs attention comes first. */
function choose(entries: Entry[], { rows, lastLines }: Board): Map<Entry, number> {
  const chosen = new Map<Entry, number>();
  const headed = new Set<WorkflowRun | JobRun>();
  // One row is kept for saying how many are hidden.
  let left = rows - 1;
  const take = (entry: Entry): void => {
    const cost = 1 + Number(!headed.has(entry.run)) + Number(!headed.has(entry.job));
    if (chosen.has(entry) || cost > left) return;
    left -= cost;
    chosen.set(entry, 0);
    headed.add(entry.run).add(entry.job);
  };
  const having = (status: string): Entry[] => entries.filter(({ step }) => step.status === status);
  const [failed, running] = [having("failed"), having("running")];
  [...failed.slice(0, PINNED_FAILURES), ...having("waiting_approval"), ...running, ...failed].forEach(take);
  for (let lines = 1; lines <= LAST_LINES; lines++) {
    for (const entry of [...running, ...failed]) {
      if (!left || !chosen.has(entry) || (lastLines.get(entry.step)?.length ?? 0) < lines) continue;
      chosen.set(entry, lines);
      left--;
    }
  }
  // The rest of the room goes to the steps around the place that the run has reached.
  const reached = entries.findLastIndex(({ step }) => step.startedAt !== undefined);
  for (let distance = 0; distance <= entries.length && left > 0; distance++) {
    for (const entry of [entries[reached - distance], entries[reached + distance]]) if (entry) take(entry);
  }
  return chosen;
}

/** The name of the step, in one of the runs, that has started this one. */
export function callerOf(runs: Iterable<WorkflowRun>, { id }: WorkflowRun): string | undefined {
  return Iterator.from(runs).flatMap(({ jobs }) => jobs).flatMap(({ steps }) => steps)
    .find(({ output }) => output?.type === "workflow" && output.runId === id)?.stepName;
}

function progressOf({ jobs }: WorkflowRun): string {
  const steps = jobs.flatMap(({ steps }) => steps);
  const counts = ["running", "failed"].flatMap((wanted) => {
    const { length } = steps.filter(({ status }) => status === wanted);
    return length ? `${length} ${wanted}` : [];
  });
  return [`${steps.filter(hasEnded).length}/${steps.length} steps`, ...counts].join(", ");
}

function elapsed({ startedAt, completedAt, status }: Timed & { status: string }, now: number): number | undefined {
  const end = completedAt ? Date.parse(completedAt) : status === "running" ? now : undefined;
  return startedAt && end && status !== "skipped" ? Math.max(0, end - Date.parse(startedAt)) : undefined;
}
