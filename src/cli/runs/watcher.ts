// What a person sees while a workflow runs.
import { reaches } from "../../domain/common/log.ts";
import { oneLine } from "../../domain/common/text.ts";
import type { WorkflowEvent } from "../../domain/workflows/events.ts";
import { durationOf, hasEnded, type StepRun, type WorkflowRun } from "../../domain/workflows/run.ts";
import type { Call } from "../kit/call.ts";
import { formatDuration } from "../view/layout.ts";
import type { Style } from "../view/style.ts";
import { callerOf, drawBoard, LAST_LINES } from "./board.ts";
import { remarks, sign } from "./run_text.ts";

const REDRAW_MS = 100;

export interface Watcher {
  show(event: WorkflowEvent): void;
  stop?(): void;
}

export async function watcherFor(call: Call): Promise<Watcher> {
  await call.log.load();
  const wantsEveryLine = call.has("log") || call.has("verbose") || call.host.env().TERM === "dumb";
  const isLive = call.terminal.isTerminal && !wantsEveryLine && reaches("info", call.log.level);
  return isLive ? liveView(call) : plainLines(call);
}

function plainLines(call: Call): Watcher {
  const { log, terminal } = call;
  /** What goes before the lines of each run under way. Several may be of one workflow, so it names the calling steps. */
  const prefixes = new Map<WorkflowRun, string>();
  const prefixOf = (run: WorkflowRun): string => {
    for (const [above, prefix] of prefixes) {
      const caller = callerOf([above], run);
      if (caller) return `${prefix}${caller} › `;
    }
    return "";
  };
  return {
    show(event) {
      const within = prefixes.get(event.run) ?? prefixOf(event.run);
      if (hasEnded(event.run)) prefixes.delete(event.run);
      else prefixes.set(event.run, within);
      if (event.kind === "log") {
        const text = event.entry.text.replace(/^/gm, () => `    ${within}${event.step.stepName} | `);
        return log.log(call.has("log") || call.has("verbose") ? event.entry : { ...event.entry, text });
      }
      const line = reaches("info", log.level) && lineFor(event, within, terminal.style);
      if (line) terminal.say("stdout", `${line}\n`);
    },
  };
}

function lineFor(event: Exclude<WorkflowEvent, { kind: "log" }>, within: string, style: Style): string | undefined {
  const { run } = event;
  if (event.kind === "run") {
    return run.status === "running" ? `${sign(style, run)} workflow ${run.workflowName}, run ${run.id}` : undefined;
  }
  const job = `${within}${event.job.jobName}`;
  if (event.kind === "retry") {
    const again = `failed, and is tried again in ${formatDuration(event.delayMs)}`;
    return `  ${style.yellow("↻")} ${job} › ${event.step.stepName} ${again}: ${oneLine(event.error)}`;
  }
  const part: Omit<StepRun, "stepName"> = event.kind === "job" ? event.job : event.step;
  if (part.status === "pending") return undefined;
  const ms = durationOf(part);
  const worked = part.status === "succeeded" || part.status === "failed";
  const state = [
    ...part.status === "running" ? ["started"] : [],
    ...worked ? [part.status + (ms === undefined ? "" : ` in ${formatDuration(ms)}`)] : [],
    ...remarks(part, part.guard !== undefined),
  ].join(", ");
  if (event.kind === "job") return `${sign(style, part)} job ${job} ${state}`;
  return `  ${sign(style, part)} ${job} › ${event.step.stepName} ${state}${
    part.error ? `: ${oneLine(part.error)}` : ""
  }`;
}

/** It draws by the clock, so that a flood of events costs no more drawing than a trickle. */
function liveView({ log, terminal, workspace: { redactor } }: Call): Watcher {
  /** The outermost first, then the nested ones that are running. */
  const runs = new Set<WorkflowRun>();
  const lastLines = new WeakMap<StepRun, string[]>();
  const draw = (room: { columns: number; rows: number }): string[] =>
    drawBoard([...runs], { ...room, style: terminal.style, lastLines, redactor, now: Date.now() });
  let due = performance.now() + REDRAW_MS;
  // Events call this too, since a busy run can keep a timer waiting.
  const redraw = (): void => {
    if (!runs.size || performance.now() < due) return;
    terminal.pin(draw);
    due = performance.now() + REDRAW_MS;
  };
  const timer = setInterval(redraw, REDRAW_MS / 4);
  const note = (step: StepRun, text: string): void => {
    const added = text.split(/[\r\n]+/).filter((line) => line.trim()).map((line) => line.slice(0, 1000));
    lastLines.set(step, [...lastLines.get(step) ?? [], ...added].slice(-LAST_LINES));
  };
  return {
    show(event) {
      if (event.depth && hasEnded(event.run)) runs.delete(event.run);
      else if (event.kind === "run") runs.add(event.run);
      if (event.kind === "retry") {
        note(event.step, `Trying again in ${formatDuration(event.delayMs)}: ${oneLine(event.error)}`);
      }
      if (event.kind === "log" && event.entry.category[0] === "swamp") log.log(event.entry);
      else if (event.kind === "log") note(event.step, event.entry.text);
      redraw();
    },
    stop() {
      clearInterval(timer);
      terminal.unpin();
      for (const nested of [...runs].slice(1)) runs.delete(nested);
      const last = draw({ columns: terminal.view.columns - 1, rows: 30 });
      if (last.length) terminal.result(`${last.join("\n")}\n`);
    },
  };
}
