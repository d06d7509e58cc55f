import { oneLine } from "../../domain/common/text.ts";
import * as markdown from "../../domain/reports/markdown.ts";
import type { SmokeResult } from "../../libswamp/smoke/smoke_model.ts";
import type { View } from "../kit/command.ts";
import { blocks, columns, formatDuration, indent, lines, mark, nextStep, section } from "../view/layout.ts";
import { printable } from "../view/printable.ts";
import { wrap } from "../view/wrap.ts";

/** An API's error page can be long. `--json` has all of it. */
const LONGEST_ERROR = 500;

function brief(error: string): string {
  const text = printable(oneLine(error));
  return text.length > LONGEST_ERROR ? `${text.slice(0, LONGEST_ERROR)}…` : text;
}

function summary({ passed, results, leftovers }: SmokeResult, cancelled: boolean): string {
  const amount = (wanted: string): number => results.filter(({ status }) => status === wanted).length;
  const counts = ["passed", "failed", "denied", "skipped"].filter(amount).map((one) => `${amount(one)} ${one}`);
  const isShutOut = !passed && !amount("failed") && !leftovers.length;
  const why = cancelled ? "; it was cancelled" : isShutOut ? "; every call was denied, so check the credentials" : "";
  return [...counts, ...leftovers.length ? [`${leftovers.length} left over`] : []].join(", ") + why || "no methods";
}

export function renderSmoke(
  result: SmokeResult,
  { style, columns: width }: View,
  { quiet, cancelled }: { quiet: boolean; cancelled: boolean },
): string {
  const { modelName, type, passed, leftovers } = result;
  const signs = {
    passed: style.green("✓"),
    failed: style.red("✗"),
    denied: style.yellow("!"),
    skipped: style.dim("-"),
  };
  const paints = { passed: String, failed: style.red, denied: style.yellow, skipped: style.dim };
  const fitted = (text: string): string => width === Infinity ? text : wrap(text, width - 4);
  const shown = result.results.filter(({ status }) => !quiet || status === "failed" || status === "denied");
  const rows = columns(shown.map(({ method, resource = "", status, durationMs, ...rest }) => [
    `${signs[status]} ${printable(method)}`,
    printable(resource),
    printable(rest.case),
    status === "skipped"
      ? style.dim(status)
      : style.dim(formatDuration(durationMs)) + (status === "denied" ? "  denied" : ""),
  ])).split("\n");
  const left = leftovers.map(({ resource, name, id, error, command }) =>
    lines(
      printable(`${resource} ${name}${id ? ` (id ${id})` : ""}`),
      indent(lines(style.dim(fitted(brief(error))), nextStep(style, "Remove it", command))),
    )
  );
  return blocks(
    lines(
      shown.map(({ status, error }, at) =>
        lines(rows[at], error && paints[status](indent(fitted(brief(error)), "    ")))
      ),
    ),
    section(style, "Left over", lines(left)),
    `${mark(style, passed)} ${style.bold(modelName)} ${style.dim(`(${type})`)}: ${summary(result, cancelled)}`,
  );
}

export function smokeMarkdown(result: SmokeResult, cancelled: boolean): string {
  const { inlineCode, plain } = markdown;
  const rows = result.results.map(({ method, resource = "", status, durationMs, error, ...rest }) => [
    inlineCode(method),
    plain(resource),
    plain(rest.case),
    status === "failed" ? "**failed**" : status,
    status === "skipped" ? "" : formatDuration(durationMs),
    error ? inlineCode(brief(error)) : "",
  ]);
  return markdown.paragraphs(
    `### Smoke test of ${inlineCode(result.modelName)} (${inlineCode(result.type)}): ${
      result.passed ? "passed" : "failed"
    }`,
    summary(result, cancelled),
    markdown.table(["Method", "Resource", "Case", "Status", "Time", "Detail"], rows),
    result.leftovers.map(({ name, command }) =>
      `- Left over: ${inlineCode(name)}. Remove it with ${inlineCode(command)}`
    )
      .join("\n"),
  );
}
