import { asCancelled } from "../../domain/workflows/run_record.ts";
import { hasEnded, type RunStatus, type WorkflowRun } from "../../domain/workflows/run.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { chooseRun, withRuns } from "../lookup/choose_run.ts";
import { workflowOfRuns } from "./find_workflow.ts";

const GRACE_MS = 2000;
const DEFAULT_REASON = "Cancelled with swamp workflow cancel";

interface Cancelled {
  runId: string;
  workflowName: string;
  previousStatus: RunStatus;
}

export type CancelledWorkflow = Cancelled & { status: "cancelled"; reason: string };
export type CancelledWorkflows = { cancelled: Cancelled[]; count?: number; reason?: string };

/** Stops a run that is running or suspended; by default the newest. @throws SwampError if there is none. */
export async function cancelWorkflow(
  workspace: Workspace,
  { workflow: nameOrId, run: runId, reason = DEFAULT_REASON }: { workflow: string; run?: string; reason?: string },
): Promise<CancelledWorkflow> {
  const workflow = await workflowOfRuns(workspace, nameOrId);
  const run = chooseRun(workspace, workflow, runId, {
    state: "running or suspended",
    fits: (run) => !hasEnded(run),
    newest: true,
  });
  return { ...await cancel(workspace, run, reason), status: "cancelled", reason };
}

export async function cancelAllWorkflows(
  workspace: Workspace,
  reason: string = DEFAULT_REASON,
): Promise<CancelledWorkflows> {
  const open = workspace.runs.list().map(({ run }) => run).filter((run) => !hasEnded(run));
  const cancelled = await Promise.all(open.map((run) => cancel(workspace, run, reason)));
  return cancelled.length ? { cancelled, count: cancelled.length, reason } : { cancelled };
}

async function cancel(workspace: Workspace, run: WorkflowRun, reason: string): Promise<Cancelled> {
  const { runs, processes } = workspace;
  const { id, workflowId, workflowName, status: previousStatus, pid, hostname = processes.hostname() } = run;
  const isHere = previousStatus === "running" && hostname === processes.hostname() && pid !== processes.pid;
  // A record alone proves nothing: after a crash its pid may be someone else's. A resumed run's process is younger than it.
  const times = [run, ...run.jobs, ...run.jobs.flatMap(({ steps }) => steps)].map(({ startedAt = "" }) => startedAt);
  if (isHere && !run.instanceId && pid && processes.runsSince(pid, new Date(times.sort().at(-1) ?? ""))) {
    await processes.stop(pid, GRACE_MS);
  }
  await withRuns(workspace, { id: workflowId }, async () => {
    const now = runs.list({ workflowId, idPrefix: id })[0]?.run ?? run;
    runs.save(asCancelled(now, reason));
    await workspace.writer.flush();
  });
  return { runId: id, workflowName, previousStatus };
}
