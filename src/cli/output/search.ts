import { getOutput } from "../../libswamp/outputs/get_output.ts";
import { type OutputSearch, searchOutputs } from "../../libswamp/outputs/search_outputs.ts";
import { defineBody } from "../kit/command.ts";
import { pick, wantsPicker } from "../kit/picker.ts";
import { formatDuration, formatTime, statusWord, table } from "../view/layout.ts";
import { renderOutput } from "./get.ts";

export default defineBody<OutputSearch>({
  async run(call) {
    const found = searchOutputs(call.workspace, call.args[0]);
    if (!wantsPicker(call, found)) return found;
    const choices = found.results.map(({ id, modelName, type, methodName, status, startedAt }) => ({
      value: id,
      label: `${formatTime(startedAt)}  ${modelName ?? type} ${methodName} ${status}`,
    }));
    const id = await pick(call, "Run", choices, "Leave out --pick");
    if (id) call.terminal.result(`${renderOutput(getOutput(call.workspace, id), call.terminal.view)}\n`);
  },
  render({ query, results }, { style }) {
    if (!results.length) return query ? `No run matches "${query}".` : "Nothing has run yet.";
    return table(
      style,
      ["Run", "Model", "Method", "Status", "Started", "Took"],
      results.map((run) => [
        run.id.slice(0, 8),
        style.bold(run.modelName ?? run.type),
        run.methodName,
        statusWord(style, run.status),
        formatTime(run.startedAt),
        run.durationMs === undefined ? "" : formatDuration(run.durationMs),
      ]),
    );
  },
});
