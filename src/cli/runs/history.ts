import { listTrackedRuns, type TrackedRun } from "../../libswamp/history/tracked_runs.ts";
import { defineBody } from "../kit/command.ts";
import { formatAge, statusWord, table } from "../view/layout.ts";
import type { Style } from "../view/style.ts";

export function trackedTable(style: Style, runs: TrackedRun[]): string {
  return table(
    style,
    ["Run", "What", "Status", "Started", "Process"],
    runs.map(({ id, workflowName, modelType, methodName, status, stale, startedAt, pid }) => [
      id.slice(0, 8),
      workflowName === null ? `${modelType} ${methodName}` : `workflow ${style.bold(workflowName)}`,
      stale ? style.red("stale") : status === "completed" ? style.green(status) : statusWord(style, status),
      formatAge(startedAt),
      String(pid ?? ""),
    ]),
  );
}

export default defineBody({
  run(call) {
    const [which, other] = (["active", "all"] as const).filter((flag) => call.has(flag));
    if (other) throw call.usageError("--active and --all cannot be combined");
    return listTrackedRuns(call.workspace, which);
  },
  render: ({ runs }, { style }, call) =>
    runs.length ? trackedTable(style, runs) : call.has("active") ? "Nothing is running." : "Nothing has run lately.",
});
