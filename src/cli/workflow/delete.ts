import { count } from "../../domain/common/text.ts";
import { deletableWorkflow, type DeletedWorkflow, deleteWorkflow } from "../../libswamp/workflows/delete_workflow.ts";
import { defineBody } from "../kit/command.ts";
import { mark } from "../view/layout.ts";

export default defineBody<DeletedWorkflow>({
  async run(call) {
    const { workflow } = await deletableWorkflow(call.workspace, call.args[0]);
    if (call.confirm(`Delete the workflow ${workflow.name} and the records of its runs?`)) {
      return await call.interruptible(() => deleteWorkflow(call.workspace, workflow.name));
    }
  },
  render: ({ deleted, runsDeleted }, { style }) =>
    `${mark(style, true)} Deleted ${style.bold(deleted.name)}` +
    (runsDeleted ? `, with the records of ${count(runsDeleted, "run")}` : ""),
});
