import { shellWord } from "../../domain/common/text.ts";
import { gateWords } from "../../domain/workflows/gates.ts";
import { listApprovals } from "../../libswamp/workflows/approvals.ts";
import { defineBody } from "../kit/command.ts";
import { blocks, formatAge, indent, lines, nextStep } from "../view/layout.ts";

export default defineBody({
  run: (call) => listApprovals(call.workspace),
  render: ({ approvals }, { style }) =>
    blocks(approvals.map(({ workflowName, stepName, jobName, runId, suspendedAt, prompt }) => {
      const words = `${shellWord(workflowName)} ${gateWords(stepName, jobName)} --run ${runId.slice(0, 8)}`;
      return lines(
        `${style.bold(workflowName)} ${jobName ? `${jobName} › ` : ""}${stepName} ${
          style.dim(suspendedAt ? formatAge(suspendedAt) : "")
        }`,
        indent(lines(prompt, nextStep(style, "Approve", `swamp workflow approve ${words}`))),
      );
    })) || "No approval is waiting.",
});
