import { SwampError } from "../../domain/common/errors.ts";
import { shellWord } from "../../domain/common/text.ts";
import type { Workflow } from "../../domain/workflows/workflow.ts";
import type { StoredWorkflow } from "../../domain/workflows/workflow_store.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { requireWorkflow } from "./find_workflow.ts";

export interface DeletedWorkflow {
  deleted: { id: string; name: string; workflowPath: string };
  runsDeleted: number;
}

/** @throws SwampError if there is no such workflow, it is an extension's, or a run of it is under way. */
export async function deletableWorkflow(workspace: Workspace, nameOrId: string): Promise<StoredWorkflow> {
  const stored = await requireWorkflow(workspace, nameOrId);
  const { id, name } = stored.workflow;
  if (stored.readOnly) {
    throw new SwampError(
      "validation_failed",
      `The workflow ${name} belongs to an extension, and is read-only: ${stored.path}`,
      { hint: "It goes when the extension, or that file, is removed." },
    );
  }
  const running = workspace.runs.list({ workflowId: id })
    .find(({ run }) => run.status === "running" && run.workflowName === name);
  if (!running) return stored;
  throw new SwampError("validation_failed", `Run ${running.run.id} of the workflow ${name} is under way`, {
    hint: `Wait for it, or stop it with swamp workflow cancel ${shellWord(name)}.`,
  });
}

/** Removes a workflow's runs and then its file, so that an interrupted call can be made again. Data stays. */
export function deleteWorkflow(workspace: Workspace, nameOrId: string): Promise<DeletedWorkflow> {
  return workspace.locks.withGlobal(async () => {
    const stored = await deletableWorkflow(workspace, nameOrId);
    const { id, name } = stored.workflow;
    const runsDeleted = await removeRuns(workspace, stored.workflow);
    workspace.workflows.remove(stored);
    await workspace.writer.flush();
    return { deleted: { id, name, workflowPath: stored.path }, runsDeleted };
  });
}

/** A file that was copied and renamed still has the id of the original, whose runs must stay. */
async function removeRuns({ workflows, runs }: Workspace, { id, name }: Workflow): Promise<number> {
  const { found } = await workflows.scan();
  if (!found.some(({ workflow }) => workflow.id === id && workflow.name !== name)) return runs.removeAll(id);
  const own = runs.list({ workflowId: id }).filter(({ run }) => run.workflowName === name);
  for (const stored of own) runs.remove(stored);
  return own.length;
}
