import { getWorkflowLog } from "../../libswamp/history/get_run.ts";
import { defineBody } from "../kit/command.ts";

export default defineBody({
  run: (call) => getWorkflowLog(call.workspace, call.args[0], call.integer("tail", 0)),
  render: ({ lines }) => lines.join("\n"),
});
