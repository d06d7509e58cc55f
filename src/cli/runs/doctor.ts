import { count } from "../../domain/common/text.ts";
import { diagnoseRuns } from "../../libswamp/history/tracked_runs.ts";
import { defineBody } from "../kit/command.ts";
import { blocks, lines, mark, nextStep } from "../view/layout.ts";
import { trackedTable } from "./history.ts";

export default defineBody({
  run: (call) => diagnoseRuns(call.workspace, { fix: call.has("fix") }),
  render: ({ totalTracked, active, stale, reaped, activeRuns, staleRuns }, { style }, call) =>
    blocks(
      active + stale > 0 && trackedTable(style, [...staleRuns, ...activeRuns]),
      lines(
        `${mark(style, stale === reaped)} ${count(totalTracked, "run")} tracked: ${active} active, ${stale} stale`,
        reaped > 0 && `Marked ${count(reaped, "run")} as failed.`,
        stale > 0 && !call.has("fix") && nextStep(style, "Mark them as failed", "swamp run doctor --fix"),
      ),
    ),
});
