import { inlineCode, plain } from "../../domain/reports/markdown.ts";
import { getReport, type ReportDetails } from "../../libswamp/reports/get_report.ts";
import type { Call } from "../kit/call.ts";
import { defineBody, type View } from "../kit/command.ts";
import { blocks, formatTime } from "../view/layout.ts";
import { renderMarkdown, withNarrowTables } from "../view/markdown.ts";

/** The flag, or else its variable: `SWAMP_REPORT_MAX_WIDTH` for `--max-width`. */
function widthLimit(call: Call, flag: string): number {
  const variable = `SWAMP_REPORT_${flag.toUpperCase().replaceAll("-", "_")}`;
  const given = call.integer(flag) ?? (call.host.env()[variable] || Infinity);
  if (typeof given === "number" || /^[1-9]\d*$/.test(given)) return Number(given);
  throw call.usageError(`Invalid ${variable} "${given}": it must be a whole number from 1 up`);
}

export function renderReport(report: ReportDetails, { style, columns }: View, call: Call): string {
  const about = `v${report.version} of ${report.workflowName ? "workflow " : ""}${report.modelName}${
    report.varySuffix ? ` [${report.varySuffix}]` : ""
  }, ${formatTime(report.createdAt)}`;
  const [width, columnWidth] = [widthLimit(call, "max-width"), widthLimit(call, "max-col-width")];
  if (call.has("markdown")) {
    const isCapped = Math.min(width, columnWidth) < Infinity;
    return blocks(
      `> ${inlineCode(report.reportName)} ${plain(about)}`,
      isCapped ? withNarrowTables(report.markdown, width, columnWidth) : report.markdown,
    );
  }
  return blocks(
    style.dim(`${report.reportName} ${about}`),
    renderMarkdown(report.markdown, { style, width: Math.min(columns, width), columnWidth }),
  );
}

export default defineBody({
  run: (call) =>
    getReport(call.workspace, {
      name: call.args[0],
      model: call.text("model"),
      workflow: call.text("workflow"),
      version: call.integer("version"),
      variant: call.text("variant"),
    }),
  render: renderReport,
});
