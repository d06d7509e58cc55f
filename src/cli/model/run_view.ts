import { basename } from "pathe";
import { listed } from "../../domain/common/text.ts";
import type { ReportResult } from "../../domain/reports/report.ts";
import type { RunResult } from "../../libswamp/run/request.ts";
import type { Call } from "../kit/call.ts";
import type { View } from "../kit/command.ts";
import { blocks, formatDuration, indent, lines, mark } from "../view/layout.ts";
import { renderMarkdown } from "../view/markdown.ts";

/** The reports, and last, where the eye ends up, how the run ended and what it wrote. */
export function renderRun(result: RunResult, view: View, call: Call): string {
  const { style } = view;
  const reports = Object.values(result.reports ?? {});
  const failed = reports.filter(({ success }) => !success).map(({ name }) => name);
  const written = result.dataArtifacts.map(({ name, path }) => `${name} v${basename(path)}`);
  const ending = lines(
    `${mark(style, true)} ${style.bold(result.modelName)} ${result.methodName} succeeded in ${
      formatDuration(result.duration)
    }` +
      (written.length ? `, wrote ${listed(written, 5)}` : ""),
    failed.length > 0 && `${mark(style, false)} The data is stored, but a report failed: ${listed(failed)}`,
  );
  const shown = reports.filter(({ success }) => !success || !call.has("quiet")).map((report) =>
    renderReport(report, view)
  );
  return (shown.some(Boolean) ? "\n" : "") + blocks(shown, ending);
}

function renderReport(report: ReportResult, { style, columns }: View): string {
  const body = report.success
    ? renderMarkdown(report.markdown, { style, width: columns - 2 })
    : style.red(report.error);
  return body && `${style.dim(`Report ${report.name}`)}\n${indent(body)}`;
}
