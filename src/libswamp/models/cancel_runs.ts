import { SwampError } from "../../domain/common/errors.ts";
import type { ModelRef } from "../../domain/data/metadata.ts";
import { ended, type StoredOutput } from "../../domain/models/output.ts";
import type { WorkflowRun } from "../../domain/workflows/run.ts";
import { asCancelled } from "../../domain/workflows/run_record.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { requireModel } from "../lookup/find_model.ts";

const GRACE_MS = 2000;

export interface CancelledRun {
  /** The output's. */
  id: string;
  modelName: string;
  type: string;
  method: string;
  status: "cancelled";
  reason: string | null;
}

export interface CancelledRuns {
  cancelled: { id: string; type: string; method: string }[];
  reason?: string | null;
}

/**
 * Stops a model's run in another process of this machine.
 * @throws SwampError if it has none.
 */
export async function cancelModel(workspace: Workspace, model: string, reason?: string): Promise<CancelledRun> {
  const { definition } = requireModel(workspace, model);
  const [stopped] = await stopAll(workspace, liveRuns(workspace, definition), reason);
  if (!stopped) {
    throw new SwampError("not_found", `The model ${definition.name} has no running method on this machine`, {
      hint: "See its runs with swamp model output search.",
    });
  }
  const { id, type, method } = stopped;
  return { id, modelName: definition.name, type, method, status: "cancelled", reason: reason ?? null };
}

export async function cancelAllModels(workspace: Workspace, reason?: string): Promise<CancelledRuns> {
  const cancelled = await stopAll(workspace, liveRuns(workspace), reason);
  return cancelled.length ? { cancelled, reason: reason ?? null } : { cancelled };
}

function modelOf({ type, output }: StoredOutput): ModelRef {
  return { type, id: output.definitionId };
}

/** A record alone proves nothing: after a crash it still says `running`, and its pid may be someone else's by now. */
function liveRuns({ outputs, locks, processes }: Workspace, model?: ModelRef): StoredOutput[] {
  return Array.from(outputs.list({ model, containing: "running" })).filter((stored) => {
    const { status, pid, startedAt } = stored.output;
    return status === "running" && pid !== undefined && pid !== processes.pid &&
      locks.localHolder(modelOf(stored)) === pid && processes.runsSince(pid, new Date(startedAt));
  });
}

/** The workflow run that the method is part of, if a server has that: then the run is stopped, and not the process. */
function servedRunOf(workspace: Workspace, { provenance }: StoredOutput["output"]): WorkflowRun | undefined {
  const { workflowId, workflowRunId, parentOutputId } = provenance;
  if (workflowRunId) {
    return workspace.runs.list({ workflowId, idPrefix: workflowRunId }).find(({ run }) => run.instanceId)?.run;
  }
  const callers = parentOutputId ? Array.from(workspace.outputs.list({ containing: parentOutputId })) : [];
  const caller = callers.find(({ output }) => output.id === parentOutputId);
  return caller && servedRunOf(workspace, caller.output);
}

async function stopAll(
  workspace: Workspace,
  runs: StoredOutput[],
  reason?: string,
): Promise<CancelledRuns["cancelled"]> {
  const message = reason ?? "Cancelled with swamp model cancel";
  const pids = new Set<number>();
  for (const { output } of runs) {
    const served = servedRunOf(workspace, output);
    if (served) workspace.runs.save(asCancelled(served, message));
    else if (output.pid && !output.instanceId) pids.add(output.pid);
  }
  await Promise.all(Array.from(pids, (pid) => workspace.processes.stop(pid, GRACE_MS)));
  const cancelled = runs.flatMap((run) => {
    // The process may have saved its own ending, or have finished just in time.
    const [now = run] = Array.from(workspace.outputs.list({ model: modelOf(run), containing: run.output.id }))
      .filter(({ output }) => output.id === run.output.id);
    if (now.output.status === "succeeded" || now.output.status === "failed") return [];
    workspace.outputs.save({ ...now, output: ended(now.output, "cancelled", { message }) });
    return { id: run.output.id, type: run.type, method: run.output.methodName };
  });
  await workspace.writer.flush();
  if (cancelled.length) await workspace.locks.publish();
  return cancelled;
}
