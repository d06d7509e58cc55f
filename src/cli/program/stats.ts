import { count } from "../../domain/common/text.ts";
import { type RunCounts, type RunStatistics, runStatistics } from "../../libswamp/history/run_statistics.ts";
import { defineBody } from "../kit/command.ts";
import { blocks, formatDuration, table } from "../view/layout.ts";

export default defineBody<RunStatistics>({
  run: (call) => runStatistics(call.workspace, call.integer("days")),
  render({ days, runs, failures, byMethod, byDay }, { style }) {
    if (!runs) return `No method has run in the last ${count(days, "day")}.`;
    const head = ["Runs", "Failed", "Total"];
    const cells = ({ runs, failures, totalMs }: RunCounts, ...more: number[]): string[] => [
      String(runs),
      failures ? style.red(String(failures)) : "0",
      ...[totalMs, ...more].map(Math.round).map(formatDuration),
    ];
    const methods = byMethod.map((row) => [row.type, row.method, ...cells(row, row.medianMs, row.maxMs)]);
    return blocks(
      `${count(runs, "run")} in the last ${count(days, "day")}, of which ${failures} failed`,
      table(style, ["Type", "Method", ...head, "Median", "Longest"], methods),
      table(style, ["Day (UTC)", ...head], byDay.map((row) => [row.date, ...cells(row)])),
    );
  },
});
