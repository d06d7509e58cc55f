import { BUILT_IN_REPORTS } from "../../domain/reports/built_in.ts";
import type { ReportResult } from "../../domain/reports/report.ts";
import type { RunView } from "../../domain/workflows/run_view.ts";
import type { Call } from "../kit/call.ts";
import type { View } from "../kit/command.ts";
import { renderReport } from "../model/run_view.ts";
import { blocks } from "../view/layout.ts";
import { renderOutcome } from "./run_text.ts";

/** What follows the steps of a run that was watched: its reports and its outcome. */
export function renderEnding(run: RunView, view: View, call: Call): string {
  // Our own summaries repeat what was just shown, and there is one for every step.
  const repeats = ({ name, scope }: ReportResult): boolean =>
    BUILT_IN_REPORTS.some((report) => report.name === name) && (scope !== "workflow" || view.columns !== Infinity) &&
    !call.has("verbose") && !call.list("report").includes(name);
  const reports = (run.reports ?? []).filter((report) => !report.success || !(call.has("quiet") || repeats(report)));
  const text = blocks(reports.map((report) => renderReport(report, view)), renderOutcome(run, view.style));
  return call.has("quiet") ? text : `\n${text}`;
}
