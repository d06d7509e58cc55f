// A run as someone who reviews it needs it.
import { SwampError } from "../../domain/common/errors.ts";
import { hasEnded, type Status, type WorkflowRun } from "../../domain/workflows/run.ts";
import type { RunBoard, StoredRun } from "../../domain/workflows/run_store.ts";
import type { Workflow } from "../../domain/workflows/workflow.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";

/**
 * In a run that has ended, what its record still calls waiting or running is given as pending: nobody can decide it.
 * @throws SwampError if no run has this whole id.
 */
export function requireBoardRun(board: RunBoard, id: string): StoredRun {
  const stored = board.find(id);
  if (!stored) {
    throw new SwampError("not_found", `There is no run ${id}`, {
      hint: "List the runs with swamp workflow history search.",
    });
  }
  if (!hasEnded(stored.run)) return stored;
  const atRest = <T extends { status: Status }>(part: T): T => hasEnded(part) ? part : { ...part, status: "pending" };
  const jobs = stored.run.jobs.map((job) => ({ ...atRest(job), steps: job.steps.map(atRest) }));
  return { ...stored, run: { ...stored.run, jobs } };
}

/** As its file is now, even under a new name; `undefined` if that is gone or broken. */
export async function workflowOfRun({ workflows }: Workspace, run: WorkflowRun): Promise<Workflow | undefined> {
  const named = (await workflows.named(run.workflowName))?.workflow;
  if (named?.id === run.workflowId) return named;
  return (await workflows.scan()).found.find(({ workflow }) => workflow.id === run.workflowId)?.workflow;
}
