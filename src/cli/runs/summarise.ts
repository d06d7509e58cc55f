import { count, oneLine } from "../../domain/common/text.ts";
import { summarise, type Summary, type Tally } from "../../libswamp/history/summarise.ts";
import { defineBody } from "../kit/command.ts";
import { blocks, formatTime, section, table } from "../view/layout.ts";

export default defineBody<Summary>({
  run: (call) => summarise(call.workspace, { since: call.text("since"), limit: call.integer("limit") }),
  render({ since, methodExecutions, workflows, data }, { style }) {
    const counts = ({ total, succeeded, failed }: Tally): string[] => [
      String(total),
      String(succeeded),
      failed ? style.red(String(failed)) : "0",
    ];
    const part = (title: string, head: string[], rows: string[][]): string =>
      rows.length ? section(style, title, table(style, head, rows)) : "";
    const tallies = ["Runs", "Succeeded", "Failed"];
    const body = blocks(
      part(
        "Workflows",
        ["Workflow", ...tallies, "Last failed at"],
        workflows.map((workflow) => [
          workflow.workflowName,
          ...counts(workflow),
          workflow.runs.find(({ status }) => status === "failed")?.firstFailedStep ?? "",
        ]),
      ),
      part(
        "Methods",
        ["Model", "Method", ...tallies, "Last error"],
        methodExecutions.flatMap(({ modelName, methods }) =>
          methods.map((method) => [
            modelName,
            method.method,
            ...counts(method),
            oneLine(method.runs.find(({ error }) => error)?.error ?? "").replace(/(?<=^.{40}).+/u, "…"),
          ])
        ),
      ),
      part(
        `Data of ${count(data.uniqueModels, "model")}`,
        ["Type", "Items", "Versions"],
        data.byModelType.map(({ modelType, items, versions }) => [modelType, String(items), String(versions)]),
      ),
    );
    return body ? blocks(style.dim(`Since ${formatTime(since)}`), body) : `Nothing has run since ${formatTime(since)}.`;
  },
});
