// A workflow's jobs and steps as text: in the file's order, or drawn in the order in which they start.
import { wrapAnsi } from "fast-wrap-ansi";
import { oneLine } from "../../domain/common/text.ts";
import { memoize } from "../../domain/common/values.ts";
import { asMember } from "../../domain/workflows/findings.ts";
import { levelsOf } from "../../domain/workflows/levels.ts";
import type { Condition, Job, Step, Task } from "../../domain/workflows/workflow.ts";
import { indent, type Line, lines, padded, widthOf } from "../view/layout.ts";
import type { Style } from "../view/style.ts";

export function renderJobs(jobs: Job[], style: Style, width: number): string {
  const described = ({ description = "" }: Job | Step): string => style.dim(oneLine(description));
  return jobs.map((job) =>
    lines(
      entry(style.bold(job.name), [waitsFor(job, style)], width),
      job.description ? indent(wrapAnsi(described(job), width - 2)) : false,
      job.steps.map((step) => indent(stepEntry(step, job, style, width - 2, described(step)))),
    )
  ).join("\n\n");
}

/** What starts together is bracketed together, and an arrow leads on to what starts after that. */
export function renderGraph(jobs: Job[], style: Style, width: number): string {
  return drawLevels(jobs, style, "", (job) =>
    lines(
      entry(style.bold(job.name), [waitsFor(job, style)], width - 3),
      drawLevels(job.steps, style, false, (step) => stepEntry(step, job, style, width - 6)),
    ));
}

function drawLevels<T extends Job | Step>(items: T[], style: Style, gap: Line, draw: (item: T) => string): string {
  const members = items.map((item) => ({ ...asMember(item), item }));
  const { levels } = levelsOf(members);
  const placed = new Set(levels.flat());
  const stuck = members.filter((member) => !placed.has(member));
  const bracketed = (level: { item: T }[]): string =>
    level.map(({ item }, index) => {
      const isLast = index === level.length - 1;
      const corner = level.length === 1 ? "──" : isLast ? "└─" : index ? "├─" : "┌─";
      return lines(draw(item), !isLast && gap).split("\n")
        .map((line, row) => `${style.dim(row ? isLast ? "  " : "│ " : corner)} ${line}`.trimEnd()).join("\n");
    }).join("\n");
  return [
    ...levels.map(bracketed),
    ...stuck.length ? [lines(style.red("In a cycle, or waiting for one:"), bracketed(stuck))] : [],
  ].join(`\n${style.dim("▼")}\n`);
}

function stepEntry(step: Step, job: Job, style: Style, width: number, more?: Line): string {
  const { name, task, forEach, guard, retry, timeout, allowFailure } = step;
  const notes = [
    forEach && `for each ${forEach.item}`,
    guard && "guarded",
    retry && `${retry.attempts} tries`,
    timeout && `timeout ${timeout}`,
    allowFailure && "may fail",
  ].filter(Boolean).join(", ");
  const head = padded(name, Math.min(nameWidthOf(job), besideLimit(width)));
  // These share a line as far as they fit, and none is split to fill one.
  const rows = [style.cyan(taskText(task))];
  for (const part of [notes && style.yellow(`(${notes})`), waitsFor(step, style)]) {
    if (part) rows.push(widthOf(`${head}  ${rows.at(-1)} ${part}`) <= width ? `${rows.pop()} ${part}` : part);
  }
  return entry(head, [...rows, more], width);
}

const nameWidthOf = memoize(({ steps }: Job) => steps.reduce((most, { name }) => Math.max(most, widthOf(name)), 0));

/** One very long name must not push aside what is said of all the others. */
function besideLimit(width: number): number {
  return Math.floor(width * 0.4);
}

/** The parts in a column beside the head if there is room for each, else below it. */
function entry(head: string, given: Line[], width: number): string {
  const parts = given.filter((part): part is string => Boolean(part));
  const margin = widthOf(head) + 2;
  const isBeside = widthOf(head) <= besideLimit(width) || parts.every((part) => margin + widthOf(part) <= width);
  const body = parts.map((part) => wrapAnsi(part, Math.max(20, width - (isBeside ? margin : 2)), { hard: true }));
  if (!body.length) return head;
  return isBeside ? head + indent(lines(body), " ".repeat(margin)).slice(margin - 2) : lines(head, indent(lines(body)));
}

function taskText(task: Task): string {
  switch (task.type) {
    case "model_method":
      return `${task.modelIdOrName ?? task.modelName}.${task.methodName}`;
    case "workflow":
      return `workflow ${task.workflowIdOrName}`;
    case "assert":
      return `assert ${oneLine(task.expr)}`;
    case "manual_approval":
      return `approval: ${oneLine(task.prompt)}`;
  }
}

/** `← build, lint; test (completed)`: those with one condition together, and the usual one unsaid. */
function waitsFor(item: Job | Step, style: Style): Line {
  const byCondition = Map.groupBy(
    asMember(item).after,
    (_name, index) => conditionText(item.dependsOn[index].condition),
  );
  const groups = Array.from(
    byCondition,
    ([when, names]) => names.join(", ") + (when === "succeeded" ? "" : ` (${when})`),
  );
  return groups.length > 0 && style.dim(`← ${groups.join("; ")}`);
}

function conditionText(condition: Condition, nested = false): string {
  if (condition.type === "not") return `not ${conditionText(condition.condition, true)}`;
  if (!("conditions" in condition)) return condition.type;
  const text = condition.conditions.map((inner) => conditionText(inner, true)).join(` ${condition.type} `);
  return nested ? `(${text})` : text;
}
