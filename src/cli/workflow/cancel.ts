import {
  cancelAllWorkflows,
  type CancelledWorkflow,
  type CancelledWorkflows,
  cancelWorkflow,
} from "../../libswamp/workflows/cancel_workflow.ts";
import { defineBody } from "../kit/command.ts";
import { lines, mark } from "../view/layout.ts";

export default defineBody<CancelledWorkflow | CancelledWorkflows>({
  run(call) {
    const { workspace, args: [workflow] } = call;
    if ((workflow === undefined) !== call.has("all")) throw call.usageError("Name a WORKFLOW, or give --all");
    if (workflow !== undefined) {
      return cancelWorkflow(workspace, { workflow, run: call.text("run"), reason: call.text("reason") });
    }
    if (call.has("run")) throw call.usageError("--run needs a WORKFLOW in place of --all");
    return cancelAllWorkflows(workspace, call.text("reason"));
  },
  render: (result, { style }) =>
    lines(
      ("cancelled" in result ? result.cancelled : [result]).map(({ workflowName, runId, previousStatus }) =>
        `${mark(style, true)} Cancelled run ${runId.slice(0, 8)} of ${
          style.bold(workflowName)
        }, which was ${previousStatus}`
      ),
    ) || "No run is running or suspended.",
});
