import { showValue } from "../common/errors.ts";
import { count, oneLine, shellWord } from "../common/text.ts";
import type { Fields } from "../common/values.ts";
import { codeBlock, inlineCode, paragraphs, plain, table } from "./markdown.ts";
import type { MethodReportContext, Report } from "./report.ts";

/** The JSON has everything; the Markdown is for a glance. */
const MOST_ROWS = 20;
const LONGEST_VALUE = 200;

export const methodSummary: Report<MethodReportContext> = {
  name: "@swamp/method-summary",
  description: "What a method run was given, how it ended and what it wrote",
  scope: "method",
  labels: ["summary"],
  takesMasked: true,
  execute(context) {
    const { definition: { name: modelName }, methodName, executionStatus: status, errorMessage: error } = context;
    const json = {
      status,
      error,
      modelId: context.modelId,
      modelName,
      modelType: context.modelType.normalized,
      methodName,
      swampSha: context.swampSha,
      narrative: narrative(context, error === undefined ? "" : `: ${oneLine(error)}`),
      globalArgs: context.redactSensitiveArgs(context.globalArgs, "global"),
      methodArgs: context.redactSensitiveArgs(context.methodArgs, "method"),
      outputSpecs: context.outputSpecs.length ? context.outputSpecs : undefined,
      dataProduced: context.dataHandles.map(({ name, kind, specName, version }) => ({
        name,
        kind,
        specName,
        version,
        retrievalCommand: `swamp data get ${shellWord(modelName)} ${shellWord(name)} --version ${version}`,
      })),
    };
    const rows = json.dataProduced.slice(0, MOST_ROWS)
      .map(({ name, kind, retrievalCommand }) => [plain(name), kind, inlineCode(retrievalCommand)]);
    const more = json.dataProduced.length - rows.length;
    const markdown = paragraphs(
      `# ${plain(modelName)}: ${plain(methodName)} ${status}`,
      plain(narrative(context, ".")),
      error && codeBlock(error),
      table(["Argument", "Value"], [
        ...argumentRows(json.globalArgs, " (global)"),
        ...argumentRows(json.methodArgs, ""),
      ]),
      table(["Data", "Kind", "To read it"], rows),
      more ? `And ${more} more, listed in this report's JSON.` : undefined,
    );
    return { markdown, json };
  },
};

function narrative(context: MethodReportContext, afterFailure: string): string {
  const subject = `Method ${context.methodName} of ${context.definition.name} (${context.modelType.normalized})`;
  if (context.executionStatus === "failed") return `${subject} failed${afterFailure}`;
  const bySpec = Map.groupBy(context.dataHandles, ({ specName }) => specName);
  const counts = Array.from(bySpec, ([spec, handles]) => `${count(handles.length, handles[0].kind)} (${spec})`);
  return `${subject} succeeded and wrote ${counts.join(", ") || "no data"}.`;
}

function argumentRows(values: Fields, note: string): string[][] {
  return Object.entries(values).map(([key, value]) => {
    const text = typeof value === "string" && value.trim() ? value : showValue(value);
    return [plain(key) + note, inlineCode(text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE)}…` : text)];
  });
}
