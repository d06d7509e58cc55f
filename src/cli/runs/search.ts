import { type RunSearch, searchWorkflowRuns } from "../../libswamp/history/search_runs.ts";
import { splitEntry } from "../../libswamp/run/parse_inputs.ts";
import { defineBody } from "../kit/command.ts";
import { pick, wantsPicker } from "../kit/picker.ts";
import { formatAge, formatDuration, statusWord, table } from "../view/layout.ts";

export default defineBody<RunSearch>({
  async run(call) {
    const pairs = (flag: string): Record<string, string> =>
      Object.fromEntries(call.list(flag).map((entry) => splitEntry(entry, `--${flag}`)));
    // Of the two commands with this body, only one has a limit.
    const usualLimit = call.path.at(-1)?.flags?.find(({ name }) => name === "limit")?.default;
    const found = await searchWorkflowRuns(call.workspace, {
      query: call.args[0],
      since: call.text("since"),
      status: call.text("status"),
      workflow: call.text("workflow"),
      tags: pairs("tag"),
      inputs: pairs("input"),
      limit: call.integer("limit") ?? Number(usualLimit ?? Infinity),
    });
    if (!wantsPicker(call, found)) return found;
    const choices = found.results.map(({ runId, workflowName, status, startedAt, failedStep }) => ({
      value: runId,
      label: [runId.slice(0, 8), workflowName, status, startedAt ? formatAge(startedAt) : ""].join("  "),
      hint: failedStep,
    }));
    const id = await pick(call, "Run", choices, "Leave out --pick");
    if (!id) return;
    const [{ getWorkflowRun }, { renderRecord }] = await Promise.all([
      import("../../libswamp/history/get_run.ts"),
      import("./run_text.ts"),
    ]);
    call.terminal.result(`${renderRecord(await getWorkflowRun(call.workspace, id), call.terminal.view)}\n`);
  },
  render({ query, results }, { style }) {
    if (!results.length) return query ? `No run matches "${query}".` : "There are no such runs.";
    return table(
      style,
      ["Run", "Workflow", "Status", "Steps", "Started", "Took", "Failed at"],
      results.map((run) => [
        run.runId.slice(0, 8),
        style.bold(run.workflowName),
        statusWord(style, run.status),
        `${run.stepProgress.completed}/${run.stepProgress.total}`,
        run.startedAt ? formatAge(run.startedAt) : "",
        run.duration === undefined ? "" : formatDuration(run.duration),
        run.failedStep ?? "",
      ]),
    );
  },
});
