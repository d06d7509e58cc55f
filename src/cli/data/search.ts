import { getData } from "../../libswamp/data/get_data.ts";
import { type DataSearch, searchData } from "../../libswamp/data/search_data.ts";
import { splitEntry } from "../../libswamp/run/parse_inputs.ts";
import { defineBody } from "../kit/command.ts";
import { pick, wantsPicker } from "../kit/picker.ts";
import { blocks, formatAge, formatSize, table } from "../view/layout.ts";
import { renderData } from "./get.ts";

export default defineBody<DataSearch>({
  async run(call) {
    const found = await searchData(call.workspace, {
      query: call.args[0],
      limit: call.integer("limit"),
      type: call.text("type"),
      lifetime: call.text("lifetime"),
      ownerType: call.text("owner-type"),
      contentType: call.text("content-type"),
      model: call.text("model"),
      workflow: call.text("workflow"),
      run: call.text("run"),
      output: call.text("output"),
      since: call.text("since"),
      streaming: call.has("streaming") || undefined,
      tags: Object.fromEntries(call.list("tag").map((entry) => splitEntry(entry, "--tag"))),
    });
    if (!wantsPicker(call, found)) return found;
    const choices = found.results.map(({ modelName, name, type }, index) => ({
      value: String(index),
      label: `${modelName} ${name}`,
      hint: type,
    }));
    const chosen = found.results[Number(await pick(call, "Data", choices, "Leave out --pick"))];
    if (!chosen) return;
    const model = { type: chosen.modelType, id: chosen.modelId, name: chosen.modelName };
    const data = await getData(call.workspace, { model, name: chosen.name });
    call.terminal.result(`${renderData(data, call.terminal.view, call)}\n`);
  },
  render({ results, total, limited }, { style }) {
    if (!total) return "No data matches.";
    const rows = results.map(({ modelName, name, version, type, size = 0, createdAt }) => [
      modelName,
      `${style.bold(name)} v${version}`,
      type,
      formatSize(size),
      formatAge(createdAt),
    ]);
    return blocks(
      table(style, ["Model", "Name", "Type", "Size", "Written"], rows),
      limited && style.dim(`The newest ${results.length} of ${total}. Raise --limit for more.`),
    );
  },
});
