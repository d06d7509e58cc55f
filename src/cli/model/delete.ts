import { count } from "../../domain/common/text.ts";
import { type DeletedModel, deleteModel, planDeletion } from "../../libswamp/models/delete_model.ts";
import { defineBody } from "../kit/command.ts";
import { mark } from "../view/layout.ts";

export default defineBody<DeletedModel>({
  async run(call) {
    const request = { model: call.args[0], force: call.has("force") };
    const { name, heir } = await planDeletion(call.workspace, request);
    if (call.confirm(`Delete the model ${name}${heir ? "" : " and the records of its runs"}?`)) {
      return await call.interruptible(() => deleteModel(call.workspace, request));
    }
  },
  render: ({ deleted, outputsDeleted, dataDeleted }, { style }) =>
    `${mark(style, true)} Deleted ${style.bold(deleted.name)}` +
    (outputsDeleted ? `, with the records of ${count(outputsDeleted, "run")}` : "") +
    (dataDeleted ? " and its data" : ""),
});
