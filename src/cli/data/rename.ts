import { renameData, type RenamedData } from "../../libswamp/data/rename_data.ts";
import { defineBody } from "../kit/command.ts";
import { lines, mark } from "../view/layout.ts";
import { wrap } from "../view/wrap.ts";
import { required } from "./arguments.ts";

export default defineBody<RenamedData>({
  run(call) {
    const [model, oldName, newName] = required(call, "model", "name", "new-name");
    return call.interruptible(() => renameData(call.workspace, { model, oldName, newName }));
  },
  render: ({ oldName, newName, modelName, copiedVersion, newVersion, warning }, { style, columns }) =>
    lines(
      `${mark(style, true)} ${oldName} v${copiedVersion} of ${modelName} is now ${style.bold(newName)} v${newVersion}`,
      style.dim(wrap(warning, Math.min(columns, 100))),
    ),
});
