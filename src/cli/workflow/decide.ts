import { shellWord } from "../../domain/common/text.ts";
import { gateWords } from "../../domain/workflows/gates.ts";
import type { Decision } from "../../libswamp/gates/decide_gate.ts";
import { decideApproval, listApprovals } from "../../libswamp/workflows/approvals.ts";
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
      job: call.text("job"),
      run: call.text("run"),
      reason: call.text("reason"),
    });
  },
  async render({ approved, stepName, jobName, workflowName, runId }, { style }, { workspace }) {
    const [workflow, run] = [shellWord(workflowName), `--run ${runId.slice(0, 8)}`];
    const next = (await listApprovals(workspace)).approvals.find((gate) => gate.runId === runId);
    const gate = `${jobName ? `${jobName} › ` : ""}${style.bold(stepName)}`;
    return lines(
      `${mark(style, approved)} ${approved ? "Approved" : "Rejected"} ${gate} of ${workflowName}`,
      !approved ? style.dim(`Run ${runId.slice(0, 8)} has failed.`) : next
        ? nextStep(
          style,
          "Another waits",
          `swamp workflow approve ${workflow} ${gateWords(next.stepName, next.jobName)} ${run}`,
        )
        : nextStep(style, "Go on", `swamp workflow resume ${workflow} ${run}`),
    );
  },
});
