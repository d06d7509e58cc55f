import { readStored } from "../../libswamp/reports/get_report.ts";
import { type ReportSearch, searchReports } from "../../libswamp/reports/search_reports.ts";
import type { StoredReport } from "../../libswamp/reports/stored_reports.ts";
import { defineBody } from "../kit/command.ts";
import { pick, wantsPicker } from "../kit/picker.ts";
import { formatTime, table } from "../view/layout.ts";

const FILTERS = ["model", "workflow", "scope", "type", "label"];

function ownerOf({ modelName, workflowName, varySuffix }: StoredReport): string {
  return `${workflowName ? "workflow " : ""}${modelName}${varySuffix ? ` [${varySuffix}]` : ""}`;
}

export default defineBody<ReportSearch>({
  async run(call) {
    const found = await searchReports(call.workspace, {
      query: call.args[0],
      model: call.text("model"),
      workflow: call.text("workflow"),
      scope: call.text("scope"),
      type: call.text("type"),
      labels: call.list("label"),
    });
    if (!wantsPicker(call, found)) return found;
    const choices = found.results.map((result, index) => ({
      value: String(index),
      label: `${result.reportName}  ${ownerOf(result)}`,
      hint: formatTime(result.createdAt),
    }));
    const index = await pick(call, "Result", choices, "Leave out --pick");
    if (!index) return;
    const { renderReport } = await import("./get.ts");
    const details = await readStored(call.workspace, found.results[Number(index)]);
    call.terminal.result(`${renderReport(details, call.terminal.view, call)}\n`);
  },
  render({ query, results }, { style }, call) {
    if (!results.length) {
      const narrowed = query || FILTERS.some((flag) => call.has(flag));
      return narrowed ? "No stored result matches." : "No results yet: reports run after a method does.";
    }
    return table(
      style,
      ["Report", "On", "Version", "Written"],
      results.map((found) => [
        style.bold(found.reportName),
        ownerOf(found),
        String(found.version),
        formatTime(found.createdAt),
      ]),
    );
  },
});
