import { getWorkflowRun } from "../../libswamp/history/get_run.ts";
import { defineBody } from "../kit/command.ts";

export default defineBody({
  run: ({ workspace, args }) => getWorkflowRun(workspace, args[0]),
  render: async (run, view) => (await import("./run_text.ts")).renderRecord(run, view),
});
