import { explain, SwampError } from "../../domain/common/errors.ts";
import type { GateOptions, GateResult } from "../../domain/models/context.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";

export type GateDecider = (options: GateOptions, approved: boolean) => Promise<GateResult>;

/** Lets a method decide gates in its own name. Every failure is a result. */
export function gateDecider(workspace: Workspace, modelName: string, methodName: string): GateDecider {
  return async (options, approved) => {
    try {
      const { workflowIdOrName: meant, stepName: step, runId: run, reason } = options;
      const [{ decideGate }, { found }] = await Promise.all([import("./decide_gate.ts"), workspace.workflows.scan()]);
      const workflow = found.find(({ workflow: { id, name } }) => meant === name || meant === id)?.workflow;
      if (!workflow) throw new SwampError("workflow_not_found", `Workflow not found: ${meant}`);
      const decidedBy = `model:${modelName}/${methodName}`;
      const request = { step, run, approved, decidedBy, reason: reason && workspace.redactor.text(String(reason)) };
      const { runId, workflowName, stepName } = await decideGate(workspace, workflow, request);
      return { ok: true, runId, workflowName, stepName, approved, decidedBy };
    } catch (error) {
      return { ok: false, error: { message: workspace.redactor.text(explain(error)) } };
    }
  };
}
