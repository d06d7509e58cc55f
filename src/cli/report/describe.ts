import type { ReportInfo } from "../../domain/reports/report.ts";
import { describeReport } from "../../libswamp/reports/report_types.ts";
import { defineBody, type View } from "../kit/command.ts";
import { blocks, facts, indent, lines, nextStep } from "../view/layout.ts";

const WHEN = {
  method: "after a method, also a failed one",
  model: "after a method that succeeded",
  workflow: "at the end of a workflow run",
};

export function renderReportType({ name, description, scope, labels }: ReportInfo, { style }: View): string {
  return blocks(
    lines(
      style.bold(name),
      indent(description),
      indent(facts(style, { scope: `${scope} ${style.dim(`(runs ${WHEN[scope]})`)}`, labels: labels.join(", ") })),
    ),
    nextStep(style, "Its results", `swamp report search --type ${name}`),
  );
}

export default defineBody({
  run: ({ catalog, args }) => describeReport(catalog, args[0]),
  render: renderReportType,
});
