import { getOutputLogs } from "../../libswamp/outputs/output_logs.ts";
import { defineBody } from "../kit/command.ts";

export default defineBody({
  run: (call) => getOutputLogs(call.workspace, call.args[0], call.integer("tail", 0)),
  render: ({ lines }) => lines.join("\n"),
});
