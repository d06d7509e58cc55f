import { getModel } from "../../libswamp/models/get_model.ts";
import { type ModelSearch, searchModels } from "../../libswamp/models/search_models.ts";
import type { Call } from "../kit/call.ts";
import { defineBody } from "../kit/command.ts";
import { pick, wantsPicker } from "../kit/picker.ts";
import { nextStep, table } from "../view/layout.ts";
import { renderModel } from "./get.ts";

export function pickModel(call: Call, { results }: ModelSearch, instead: string): Promise<string | undefined> {
  return pick(call, "Model", results.map(({ id, name, type }) => ({ value: id, label: name, hint: type })), instead);
}

export default defineBody<ModelSearch>({
  async run(call) {
    const found = searchModels(call.workspace, call.args[0]);
    if (!wantsPicker(call, found)) return found;
    const id = await pickModel(call, found, "Leave out --pick");
    if (id) call.terminal.result(`${renderModel(await getModel(call.workspace, id), call.terminal.view)}\n`);
  },
  render({ query, results }, { style }) {
    if (results.length) {
      return table(
        style,
        ["Name", "Type", "Id"],
        results.map(({ name, type, id }) => [style.bold(name), type, style.dim(id)]),
      );
    }
    return query
      ? `No model matches "${query}".`
      : `No models yet.\n${nextStep(style, "Make one", "swamp model create command/shell hello")}`;
  },
});
