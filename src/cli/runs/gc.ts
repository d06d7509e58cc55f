import { count } from "../../domain/common/text.ts";
import { collectRuns, type RunCollection } from "../../libswamp/history/collect_runs.ts";
import { afterAsking, outcome } from "../data/destructive.ts";
import { defineBody } from "../kit/command.ts";
import { formatSize } from "../view/layout.ts";

export default defineBody<RunCollection>({
  run: (call) =>
    afterAsking(
      call,
      described,
      (dryRun) => collectRuns(call.workspace, { olderThan: call.text("older-than"), dryRun }),
    ),
  render: (result, { style }) => outcome(style, result.dryRun, described(result)),
});

function described({ workflowRunsDeleted, outputsDeleted, totalBytesReclaimed }: RunCollection): string {
  if (!workflowRunsDeleted && !outputsDeleted) return "";
  const runs = `${count(workflowRunsDeleted, "workflow run")} and ${count(outputsDeleted, "method run")}`;
  return `the records and logs of ${runs} (${formatSize(totalBytesReclaimed)})`;
}
