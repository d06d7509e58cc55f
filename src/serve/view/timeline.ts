// Where a run's time went: a bar for each step.
import type { StepRun, Timed, WorkflowRun } from "../../domain/workflows/run.ts";
// deno-fmt-ignore
import {
  address, choices, clipped, empty, h, interval, link, paged, param, type Part, section, span, type State, state, STATES,
  stepLabel, stepTitle, table, varied,
} from "./pieces.ts";

interface Bar {
  jobName: string;
  step: StepRun;
  /** Its start and its end, or neither. */
  times: number[];
}

const isGate = ({ step }: Bar): boolean => step.approvalPrompt !== undefined || !!step.approvalDecision;

/** Leaves out the gates and all time in which no step ran, since an hour's wait would flatten the rest. */
function withoutWaits(bars: Bar[]): Bar[] {
  const work = bars.filter((bar) => !isGate(bar))
    .sort((a, b) => (a.times[0] ?? Number.MAX_VALUE) - (b.times[0] ?? Number.MAX_VALUE));
  let [busyUntil, idle] = [0, 0];
  return work.map((bar) => {
    const [start = busyUntil, end = busyUntil] = bar.times;
    idle += Math.max(0, start - busyUntil);
    busyUntil = Math.max(busyUntil, end);
    return { ...bar, times: bar.times.map((time) => time - idle) };
  });
}

export function timeline(run: WorkflowRun, url: URL): Part {
  const now = Date.now();
  const timed = (part: Timed & { status: State }): number[] => part.status !== "skipped" && interval(part, now) || [];
  const bars = run.jobs.flatMap(({ jobName, steps }) => steps.map((step) => ({ jobName, step, times: timed(step) })));
  const isTight = param(url, "waits") === "hidden";
  const all = isTight ? withoutWaits(bars) : bars;
  const moments = [...isTight ? [] : timed(run), ...all.flatMap(({ times }) => times)];
  const [first, last] = [Math.min, Math.max].map((pick) => moments.reduce((a, b) => pick(a, b), moments[0] ?? 0));
  const share = (ms: number): string => `${(99.5 * ms / (last - first || 1)).toFixed(2)}%`;

  const [job, status, order] = ["job", "state", "order"].map((name) => param(url, name));
  const rows = all.filter(({ jobName, step }) =>
    jobName === (job ?? jobName) && step.status === (status ?? step.status)
  );
  const length = ({ times: [start = 0, end = 0] }: Bar): number => end - start;
  rows.sort((a, b) => order ? length(b) - length(a) : (a.times[0] ?? last + 1) - (b.times[0] ?? last + 1));
  const choice = (text: string, name: string, value: string): [string, string, boolean] => {
    const chosen = param(url, name) === value;
    return [text, `${varied(url, { [name]: chosen ? undefined : value, page: undefined })}#timeline`, chosen];
  };
  const filters = choices("chips", "Steps to show", [
    ...job ? [choice(`Job ${job}`, "job", job)] : [],
    ...Array.from(
      Map.groupBy(all, ({ step }) => step.status),
      ([one, { length }]) => choice(`${STATES[one].label} ${length}`, "state", one),
    ),
    choice("Slowest first", "order", "slowest"),
    ...isTight || bars.some(isGate) ? [choice("Without waits", "waits", "hidden")] : [],
  ]);
  const show = (some: Bar[]): Part =>
    table(
      ["Step", "State|glyph", `0 to ${span(last - first)}|fill`, "Time|number"],
      some.map(({ jobName, step, times: [start, end] }) => [
        link(address(["runs", run.id, "step"], { job: jobName, step: step.stepName }), [
          run.jobs.length > 1 && h`<span class="dim minor">${clipped(jobName, 24)} / </span>`,
          clipped(stepTitle(step), 40),
        ]),
        state(step.status, stepLabel(step)),
        start !== undefined &&
        h`<svg class="bar ${step.status}" aria-hidden="true"><rect x="${share(start - first)}" width="${
          share(Math.max(end - start, (last - first) / 200))
        }" height="10" rx="2"/></svg>`,
        start !== undefined && span(end - start),
      ]),
    );
  return section("Timeline", rows.length ? paged(url, rows, show) : empty("No step matches."), filters);
}
