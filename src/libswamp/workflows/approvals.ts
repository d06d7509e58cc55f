import { defined, type Fields } from "../../domain/common/values.ts";
import { jobToName, openGates } from "../../domain/workflows/gates.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { decideGate, type Decision, type DecisionRequest } from "../gates/decide_gate.ts";
import { workflowOfRuns } from "./find_workflow.ts";

export interface WaitingApproval {
  workflowName: string;
  runId: string;
  stepName: string;
  /** If another job has a gate of that name. */
  jobName?: string;
  suspendedAt?: string;
  prompt?: string;
  inputs: Fields;
}

/** The gates of all suspended runs that can still be decided. */
export async function listApprovals(workspace: Workspace): Promise<{ approvals: WaitingApproval[] }> {
  const suspended = workspace.runs.list().map(({ run }) => run).filter(({ status }) => status === "suspended");
  const { found } = suspended.length ? await workspace.workflows.scan() : { found: [] };
  const approvals = suspended.flatMap((run) => {
    const workflow = found.find(({ workflow }) => workflow.id === run.workflowId)?.workflow;
    return openGates(workflow, run).map(({ job, step }) => ({
      workflowName: run.workflowName,
      runId: run.id,
      stepName: step.stepName,
      ...defined({ jobName: jobToName(run, job, step) }),
      suspendedAt: step.startedAt,
      prompt: step.approvalPrompt,
      inputs: run.inputs ?? {},
    }));
  });
  return { approvals };
}

/** As `decideGate`, for a workflow by its name or id. */
export async function decideApproval(workspace: Workspace, request: DecisionRequest): Promise<Decision> {
  return await decideGate(workspace, await workflowOfRuns(workspace, request.workflow), request);
}
