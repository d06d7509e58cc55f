import { removeTrigger } from "../../libswamp/triggers/overrides.ts";
import { defineBody } from "../kit/command.ts";
import { mark } from "../view/layout.ts";

export default defineBody<{ workflowName: string }>({
  run: (call) => removeTrigger(call.workspace, call.args[0]),
  render: ({ workflowName }, { style }) => `${mark(style, true)} Removed the override of ${style.bold(workflowName)}`,
});
