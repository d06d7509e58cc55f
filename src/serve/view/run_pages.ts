import { filterEntries } from "../../domain/common/values.ts";
import type { WorkflowRun } from "../../domain/workflows/run.ts";
import { derivedOf } from "../../domain/workflows/run_record.ts";
import { WORKFLOW_TYPE } from "../../domain/reports/storage.ts";
import { requireBoardRun, workflowOfRun } from "../../libswamp/history/review_run.ts";
import { gatesOf } from "../../domain/workflows/gates.ts";
import { gateForms, inputsOf, runButtons } from "./actions.ts";
import { download, logExcerpt, reportsOf } from "./contents.ts";
import { graphOf } from "./graph.ts";
// deno-fmt-ignore
import {
  address, block, choices, clipped, empty, facts, h, heading, link, type Page, pairs, param, type Part, section, state,
  took, varied, type Visit, when,
} from "./pieces.ts";
import { timeline } from "./timeline.ts";

export async function runPage(visit: Visit): Promise<Page> {
  const { run } = requireBoardRun(visit.board, visit.params.run);
  const workflow = await workflowOfRun(visit.workspace, run);
  const forms = gateForms(run, workflow);
  const hasExpired = run.status === "suspended" && !forms.length && gatesOf(run).length > 0;
  const { failedStep, failureReason } = derivedOf(run);
  const reason = run.status === "cancelled"
    ? run.tags?.cancel_reason
    : run.status === "failed" && [failedStep, failureReason].filter(Boolean).join(": ");
  return framed(visit, run, "", [
    reason && h`<div id="reason">${block(clipped(reason, 2000), run.status === "failed" ? "problem" : "")}</div>`,
    hasExpired &&
    h`<p class="note" id="expired">The time for an approval has passed. Cancel this run, and start another.</p>`,
    forms,
    section(
      "Graph",
      graphOf(run, workflow),
      !workflow && h`<span>Its workflow file is gone or broken, so no order is drawn.</span>`,
    ),
    timeline(run, visit.url),
  ]);
}

export function logPage(visit: Visit): Page {
  const stored = requireBoardRun(visit.board, visit.params.run);
  const whole = link(address(["runs", stored.run.id, "log", "raw"]), "Download");
  const log = logExcerpt(visit.workspace.runs.logOf(stored), visit.url, true);
  return framed(
    visit,
    stored.run,
    "log",
    section("Log", log ?? empty("This run has logged nothing on this machine."), log && whole),
  );
}

export function wholeLog({ board, params, workspace }: Visit): Response {
  return download(workspace.runs.logOf(requireBoardRun(board, params.run)), `${params.run}.log`);
}

export async function reportsPage(visit: Visit): Promise<Page> {
  const { run } = requireBoardRun(visit.board, visit.params.run);
  const reports = await reportsOf(
    visit.workspace,
    { type: WORKFLOW_TYPE, id: run.workflowId },
    run.workflowDataArtifacts,
  );
  const none = empty(
    "A run has its reports once it has succeeded or failed. Those of a step are on its page.",
    "swamp report search",
  );
  return framed(visit, run, "reports", section("Reports", reports.length ? reports : none));
}

/** Below what every page of a run begins with. */
export function framed({ url }: Visit, run: WorkflowRun, tab: string, body: Part): Page {
  const home = address(["runs", run.id]);
  const { completed, total } = derivedOf(run).stepProgress;
  const tabs = [["Summary", home, ""], ["Log", `${home}/log`, "log"], ["Reports", `${home}/reports`, "reports"]];
  if (tab === "step") tabs.push([clipped(param(url, "step") ?? "", 30), varied(url, {}), tab]);
  return {
    title: `${run.workflowName} ${run.id.slice(0, 8)}`,
    live: true,
    body: [
      heading(
        h`${run.workflowName} <span role="status">${state(run.status)}</span>`,
        [link("/runs", "Runs"), " / ", h`<code>${run.id}</code>`],
        runButtons(run),
      ),
      facts([
        ["Started", when(run.startedAt)],
        ["Time", took(run)],
        ["Steps", `${completed} of ${total} ended`],
        ["Trigger", run.triggerSource ?? "nested"],
        ["By", run.initiatedBy !== "ghost" && run.initiatedBy],
        ["Inputs", inputsOf(run)],
        ["Tags", pairs(filterEntries(run.tags ?? {}, (name) => name !== "cancel_reason"))],
      ]),
      choices("tabs", "Views of the run", tabs.map(([text, href, name]) => [text, href, name === tab])),
      body,
    ],
  };
}
