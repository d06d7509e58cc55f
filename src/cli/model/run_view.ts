import { basename } from "pathe";
import { listed, shellWord } from "../../domain/common/text.ts";
import { methodSummary } from "../../domain/reports/method_summary.ts";
import type { ReportResult } from "../../domain/reports/report.ts";
import type { RunResult } from "../../libswamp/run/request.ts";
import type { Call } from "../kit/call.ts";
import type { View } from "../kit/command.ts";
import { blocks, formatDuration, indent, lines, mark, nextStep } from "../view/layout.ts";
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
  // To someone who has just watched the run, its summary says nothing that the last lines do not.
  const isWatched = view.columns !== Infinity && !call.has("verbose") &&
    !call.list("report").includes(methodSummary.name);
  const shown = reports
    .filter(({ name, success }) => !success || !(call.has("quiet") || (isWatched && name === methodSummary.name)))
    .map((report) => renderReport(report, view));
  const [first] = result.dataArtifacts;
  const next = isWatched && first && !call.has("quiet") &&
    nextStep(style, "Read it", `swamp data get ${shellWord(result.modelName)} ${shellWord(first.name)}`);
  return (shown.some(Boolean) ? "\n" : "") + blocks(shown, lines(ending, next));
}

export function renderReport(report: ReportResult, { style, columns }: View): string {
  const body = report.success
    ? renderMarkdown(report.markdown, { style, width: columns - 2 })
    : style.red(report.error);
  return body && `${style.dim(`Report ${report.name}`)}\n${indent(body)}`;
}
