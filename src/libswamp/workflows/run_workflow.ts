import { resolveInputs } from "../../domain/models/inputs.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { replayInputs } from "./evaluated_copy.ts";
import { familyOf, startRun } from "./family.ts";
import { requireWorkflow } from "./find_workflow.ts";
import { givenInputs } from "./first_pass.ts";
import type { FinishedWorkflow, WorkflowRequest } from "./request.ts";

/**
 * Runs a workflow until it ends or waits at a gate. A failed or cancelled run is a result.
 * @throws SwampError if no run could start: `workflow_not_found`, `workflow_load_failed`, `input_validation_failed` or
 * `workflow_execution_failed`.
 */
export async function runWorkflow(workspace: Workspace, request: WorkflowRequest): Promise<FinishedWorkflow> {
  const stored = await requireWorkflow(workspace, request.workflow);
  const given = request.inputs ?? {};
  const inputs = request.lastEvaluated
    ? await replayInputs(workspace, stored.workflow, given)
    : await givenInputs(resolveInputs(stored.workflow.inputs, given, () => true));
  const finished = await startRun(familyOf(workspace, request), stored, inputs);
  await workspace.locks.publish();
  return finished;
}
