import { matchesQuery } from "../../domain/common/text.ts";
import type { RunHead } from "../../domain/workflows/run_store.ts";
import { workflowOfRun } from "../../libswamp/history/review_run.ts";
import type { Schedule } from "../server/site.ts";
import { gateForms } from "./actions.ts";
// deno-fmt-ignore
import {
  address, choices, clipped, empty, figure, h, heading, type Html, link, type Page, paged, param, type Part, searchBox,
  section, span, state, STATES, table, took, varied, type Visit, when,
} from "./pieces.ts";

const READING_MS = 30;
/** Of each kind, on the overview. */
const FEW = 6;
const RUN_ONE = "swamp workflow run NAME";
const FILTERS = ["running", "suspended", "failed", "succeeded", "cancelled"] as const;

export async function overviewPage({ board, workspace, site, schedulingEnabled }: Visit): Promise<Page> {
  const { heads, unread } = board.heads(READING_MS);
  const { running = [], suspended = [], failed = [] } = Object.groupBy(heads, ({ status }) => status);
  const gates = new Map<RunHead, Html[]>();
  for (const head of suspended.slice(0, 3 * FEW)) {
    const run = gates.size < FEW && board.find(head.id)?.run;
    const forms = run ? gateForms(run, await workflowOfRun(workspace, run), { named: true }) : [];
    if (forms.length) gates.set(head, forms);
  }
  const going = [...running, ...suspended.filter((head) => !gates.has(head))];
  const some = (title: string, runs: RunHead[], none: Part, more: Part): Html =>
    section(title, runs.length ? runTable(runs.slice(0, FEW)) : none, runs.length > FEW && more);
  const all = (status: string, { length }: RunHead[]): Part =>
    length > 0 && link(address(["runs"], { status }), `All ${figure(length)} ${status}`);
  const noGates = empty(
    "Nothing waits for a decision. A run stops here at a manual_approval step.",
    "swamp workflow approvals",
  );
  return {
    title: "Overview",
    live: true,
    body: [
      heading("Overview"),
      stillReading(unread),
      section(
        "Approvals",
        gates.size ? [...gates.values()] : noGates,
        suspended.length > gates.size && all("suspended", suspended),
      ),
      some("In progress", going, empty("Nothing is running.", RUN_ONE), all("running", running)),
      some(
        "Recent failures",
        failed,
        empty("No run has failed.", "swamp workflow history search"),
        all("failed", failed),
      ),
      section(
        "Next scheduled",
        schedulingEnabled
          ? scheduleTable(site.schedules())
          : empty("This server keeps no schedules, since it was started with --no-schedule.", "swamp serve"),
      ),
    ],
  };
}

export function runsPage({ board, url }: Visit): Page {
  const { heads, unread } = board.heads(READING_MS);
  const [status, query] = [param(url, "status"), param(url, "q")];
  const found = heads.filter((run) =>
    run.status === (status ?? run.status) && (!query || matchesQuery(query, [run.workflowName, run.id]))
  );
  const filters = choices(
    "chips",
    "State",
    [undefined, ...FILTERS].map((
      one,
    ) => [one ? STATES[one].label : "All", varied(url, { status: one, page: undefined }), one === status]),
  );
  const none = heads.length ? empty("No run matches.") : empty("No workflow has run yet.", RUN_ONE);
  return {
    title: "Runs",
    live: true,
    body: [
      heading("Runs"),
      stillReading(unread),
      h`<div class="tools" id="tools">${filters}${searchBox(url, "Workflow or run id", "status")}</div>`,
      found.length ? paged(url, found, runTable) : none,
    ],
  };
}

function stillReading(unread: number): Part {
  return unread > 0 &&
    h`<p class="note" id="reading">Still reading ${figure(unread)} runs, which are not shown yet.</p>`;
}

function runTable(runs: RunHead[]): Html {
  return table(
    ["Run|fill", "State|glyph", "Steps|minor number", "Trigger|minor", "Started", "Time|minor number"],
    runs.map((run) => {
      const { completed, total } = run.stepProgress;
      const why = run.status === "failed" && [run.failedStep, run.failureReason].filter(Boolean).join(": ");
      return [
        h`<a class="name" href="${address(["runs", run.id])}">${run.workflowName} <code>${
          run.id.slice(0, 8)
        }</code></a>${why && h`<small>${clipped(why, 140)}</small>`}`,
        state(run.status),
        `${completed} of ${total}`,
        run.triggerSource ?? "nested",
        when(run.startedAt),
        took(run),
      ];
    }),
  );
}

function scheduleTable(schedules: Schedule[]): Html {
  if (!schedules.length) {
    return empty("Nothing is scheduled.", "swamp workflow trigger set NAME --schedule '0 6 * * *'");
  }
  return table(
    ["Workflow|fill", "Schedule", "Next run|number"],
    schedules.slice(0, 3 * FEW).map(({ workflowName, cronExpression, nextRun }) => [
      h`<a class="name" href="${address(["runs"], { q: workflowName })}">${workflowName}</a>`,
      h`<code>${cronExpression}</code>`,
      nextRun ? when(nextRun, `in ${span(Math.max(0, Date.parse(nextRun) - Date.now()))}`) : "never",
    ]),
  );
}
