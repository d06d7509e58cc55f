import { shellWord } from "../../domain/common/text.ts";
import type { Decision } from "../../libswamp/gates/decide_gate.ts";
import { decideApproval } from "../../libswamp/workflows/approvals.ts";
import { defineBody } from "../kit/command.ts";
import { lines, mark, nextStep } from "../view/layout.ts";

/** Both `approve` and `reject`. */
export default defineBody<Decision>({
  run(call) {
    const [workflow, step] = call.args;
    const approved = call.path.at(-1)?.name === "approve";
    return decideApproval(call.workspace, {
      workflow,
      step,
      approved,
      run: call.text("run"),
      reason: call.text("reason"),
    });
  },
  render: ({ approved, stepName, workflowName, runId }, { style }) =>
    lines(
      `${mark(style, approved)} ${approved ? "Approved" : "Rejected"} ${style.bold(stepName)} of ${workflowName}`,
      approved
        ? nextStep(style, "Go on", `swamp workflow resume ${shellWord(workflowName)} --run ${runId.slice(0, 8)}`)
        : style.dim(`Run ${runId.slice(0, 8)} has failed.`),
    ),
});
