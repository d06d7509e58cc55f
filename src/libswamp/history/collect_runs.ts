import { requireDuration } from "../../domain/common/duration.ts";
import { hasEnded, type RunStatus, type Timed } from "../../domain/workflows/run.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";

export interface RunCollection {
  workflowRunsDeleted: number;
  workflowRunBytesReclaimed: number;
  outputsDeleted: number;
  outputBytesReclaimed: number;
  totalBytesReclaimed: number;
  dryRun: boolean;
}

/** Deletes the records and logs of the workflow and method runs that ended longer ago than `olderThan`. Data stays. */
export async function collectRuns(
  workspace: Workspace,
  { olderThan = "30d", dryRun = false }: { olderThan?: string; dryRun?: boolean } = {},
): Promise<RunCollection> {
  const before = Date.now() - requireDuration(olderThan);
  const work = (): Promise<RunCollection> => removeRuns(workspace, before, dryRun);
  return await (dryRun ? work() : workspace.locks.withGlobal(work));
}

async function removeRuns(
  { runs, outputs, writer }: Workspace,
  before: number,
  dryRun: boolean,
): Promise<RunCollection> {
  const isOld = (run: Timed & { status: RunStatus }): boolean =>
    hasEnded(run) && Date.parse(run.completedAt ?? run.startedAt ?? "") < before;
  const sweep = <T>(store: { sizeOf(item: T): number; remove(item: T): void }, items: T[]): number[] => {
    const bytes = items.reduce((sum, item) => sum + store.sizeOf(item), 0);
    if (!dryRun) items.forEach((item) => store.remove(item));
    return [items.length, bytes];
  };
  const oldRuns = runs.list().filter(({ run, abandoned }) => !abandoned && isOld(run));
  const oldOutputs = Array.from(outputs.list()).filter(({ output }) => isOld(output));
  const [workflowRunsDeleted, workflowRunBytesReclaimed] = sweep(runs, oldRuns);
  const [outputsDeleted, outputBytesReclaimed] = sweep(outputs, oldOutputs);
  await writer.flush();
  return {
    workflowRunsDeleted,
    workflowRunBytesReclaimed,
    outputsDeleted,
    outputBytesReclaimed,
    totalBytesReclaimed: workflowRunBytesReclaimed + outputBytesReclaimed,
    dryRun,
  };
}
