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
    const gate = `${jobName ? `${jobName} › ` : ""}${style.bold(stepName)}`;
    const head = `${mark(style, approved)} ${approved ? "Approved" : "Rejected"} ${gate} of ${workflowName}`;
    if (!approved) return lines(head, style.dim(`Run ${runId.slice(0, 8)} has failed.`));
    const next = (await listApprovals(workspace)).approvals.find((gate) => gate.runId === runId);
    const [label, words] = next
      ? ["Another waits", `approve ${shellWord(workflowName)} ${gateWords(next.stepName, next.jobName)}`]
      : ["Go on", `resume ${shellWord(workflowName)}`];
    return lines(head, nextStep(style, label, `swamp workflow ${words} --run ${runId.slice(0, 8)}`));
  },
});
