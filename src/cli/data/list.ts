import { count } from "../../domain/common/text.ts";
import { type DataList, listData } from "../../libswamp/data/list_data.ts";
import { defineBody } from "../kit/command.ts";
import { blocks, formatAge, formatSize, table } from "../view/layout.ts";
import { given, runReference } from "./arguments.ts";

export default defineBody<DataList>({
  run(call) {
    const type = call.text("type");
    const run = runReference(call, 0);
    if (run) return listData(call.workspace, { ...run, type });
    const [model] = given(call, "model");
    if (model === undefined) throw call.usageError("Name a model, or give --workflow");
    return listData(call.workspace, { model, type });
  },
  render(list, { style }) {
    const ofRun = "runId" in list;
    const owner = ofRun
      ? `run ${list.runId.slice(0, 8)} of ${style.bold(list.workflowName)}`
      : style.bold(list.modelName);
    const rows = list.groups.flatMap(({ items }) => items).map((item) => [
      style.bold(item.name),
      `v${item.version}`,
      item.type,
      formatSize(item.size ?? 0),
      ...ofRun ? [item.modelName ?? "", item.stepName ?? ""] : [formatAge(item.createdAt)],
    ]);
    const head = ["Name", "Version", "Type", "Size", ...ofRun ? ["Model", "Step"] : ["Written"]];
    return blocks(`${count(list.total, "data item")} of ${owner}`, list.total > 0 && table(style, head, rows));
  },
});
