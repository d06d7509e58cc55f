import { count } from "../../domain/common/text.ts";
import { diagnoseWorkflows, type WorkflowDiagnosis } from "../../libswamp/doctor/diagnose_workflows.ts";
import { defineBody } from "../kit/command.ts";
import { blocks, lines, shortPath } from "../view/layout.ts";
import { isFailure, verdict } from "./verdicts.ts";

export default defineBody<WorkflowDiagnosis>({
  run: (call) => diagnoseWorkflows(call.workspace),
  render: ({ workflows, totalPassed }, view, { host }) =>
    blocks(
      lines(
        workflows.map(({ file, name, status, error, warning }) =>
          verdict(view, warning ? "warn" : status, name ?? shortPath(file, host.cwd), error, warning)
        ),
      ),
      workflows.length
        ? `${totalPassed} of ${count(workflows.length, "workflow file")} loaded.`
        : "There are no workflow files.",
    ),
  failed: isFailure,
});
