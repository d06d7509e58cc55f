// The runs of this machine, worked out from their records and the table of processes. A live process stands for a
// heartbeat, so a run writes nothing to be tracked, and one that was killed shows at once.
import { requireDuration } from "../../domain/common/duration.ts";
import { isoTime } from "../../domain/common/iso_time.ts";
import { compareText } from "../../domain/common/text.ts";
import { memoize } from "../../domain/common/values.ts";
import { ended, type StoredOutput } from "../../domain/models/output.ts";
import type { RunStatus } from "../../domain/workflows/run.ts";
import { asInterrupted, INTERRUPTED } from "../../domain/workflows/run_record.ts";
import type { StoredRun } from "../../domain/workflows/run_store.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";

/** How long a run whose process is not known may be silent. */
const SILENCE_MS = 90_000;

export interface TrackedRun {
  /** The workflow run's, or the output's. */
  id: string;
  runKind: "workflow" | "model_method";
  modelType: string | null;
  methodName: string | null;
  workflowName: string | null;
  pid: number | null;
  hostname: string;
  status: "running" | "suspended" | "completed" | "failed" | "cancelled";
  startedAt: string;
  heartbeatAt: string;
  /** It says that it is running, and shows no sign of life. */
  stale: boolean;
  initiatedBy: string | null;
}

export interface RunDiagnosis {
  totalTracked: number;
  active: number;
  stale: number;
  reaped: number;
  activeRuns: TrackedRun[];
  staleRuns: TrackedRun[];
}

/** Newest first: those of the last 24 hours and whatever still runs, or only the latter, or all. */
export function listTrackedRuns(workspace: Workspace, which?: "active" | "all"): { runs: TrackedRun[] } {
  const from = { active: Infinity, all: -Infinity, recent: Date.now() - requireDuration("24h") }[which ?? "recent"];
  const all = tracked(workspace, which === "active");
  return { runs: all.filter(({ status, startedAt }) => status === "running" || Date.parse(startedAt) >= from) };
}

/** With `fix`, the stale runs whose process is gone are saved as failed. */
export async function diagnoseRuns(workspace: Workspace, { fix = false } = {}): Promise<RunDiagnosis> {
  const all = tracked(workspace, false);
  const activeRuns = all.filter(({ status, stale }) => status === "running" && !stale);
  const staleRuns = all.filter(({ stale }) => stale);
  const reaped = fix && staleRuns.length ? await reap(workspace, staleRuns) : 0;
  return {
    totalTracked: all.length,
    active: activeRuns.length,
    stale: staleRuns.length,
    reaped,
    activeRuns,
    staleRuns,
  };
}

/** The records are read anew, since a process that has gone may have ended its run first. */
async function reap(workspace: Workspace, stale: TrackedRun[]): Promise<number> {
  const { outputs, runs, writer, locks } = workspace;
  const ids = new Set(stale.flatMap(({ id, pid }) => pid === null ? [] : id));
  const methods = Array.from(outputs.list({ containing: "running" }))
    .filter(({ output }) => ids.has(output.id) && output.status === "running");
  for (const stored of methods) {
    outputs.save({ ...stored, output: ended(stored.output, "failed", { message: INTERRUPTED }) });
  }
  const workflows = runs.list().filter((stored) => ids.has(stored.run.id) && ofWorkflow(workspace, stored).stale);
  for (const { run, abandoned } of workflows) runs.save(abandoned ? run : asInterrupted(run));
  await writer.flush();
  await locks.publish();
  return methods.length + workflows.length;
}

function tracked(workspace: Workspace, onlyRunning: boolean): TrackedRun[] {
  const { outputs, runs, processes } = workspace;
  const hostname = processes.hostname();
  // The steps of a wide workflow share a process, and mostly their second.
  const isLive = memoize((key: string) => processes.runsSince(parseInt(key), new Date(key.split(" ")[1])));
  const ofMethod = ({ type, output }: StoredOutput): TrackedRun => {
    const { id, methodName, pid, status, startedAt, completedAt, provenance } = output;
    const live = status === "running" && pid ? isLive(`${pid} ${startedAt.replace(/\.\d+/, ".999")}`) : undefined;
    return {
      id,
      runKind: "model_method",
      modelType: type,
      methodName,
      workflowName: null,
      pid: pid ?? null,
      hostname,
      ...vitals(status, startedAt, completedAt ?? startedAt, live),
      initiatedBy: provenance.initiatedBy ?? null,
    };
  };
  const keptFrom = Date.now() - requireDuration("7d");
  return [
    ...Array.from(outputs.list({ containing: onlyRunning ? "running" : "" }), ofMethod),
    ...runs.list().map((stored) => ofWorkflow(workspace, stored)).filter((run) => run.hostname === hostname),
  ]
    .filter(({ status, heartbeatAt }) =>
      ["running", "suspended"].includes(status) || Date.parse(heartbeatAt) >= keptFrom
    )
    .sort((a, b) => compareText(b.startedAt, a.startedAt));
}

function ofWorkflow({ processes }: Workspace, { run, abandoned }: StoredRun): TrackedRun {
  const { id, workflowName, pid, initiatedBy = null } = run;
  const lastSign = run.completedAt ?? asInterrupted(run).completedAt ?? "";
  // The store vouches for our own records. The other implementation's do not say on which machine their pid is.
  const seemsLive = run.status === "running" && pid && processes.runsSince(pid, new Date());
  const live = abandoned ? false : seemsLive ? true : undefined;
  return {
    id,
    runKind: "workflow",
    modelType: null,
    methodName: null,
    workflowName,
    pid: pid ?? null,
    hostname: run.hostname ?? processes.hostname(),
    ...vitals(abandoned ? "running" : run.status, run.startedAt ?? lastSign, lastSign, live),
    initiatedBy,
  };
}

/** `live` is `undefined` if nothing is known of the process. */
function vitals(
  recorded: RunStatus,
  startedAt: string,
  lastSign: string,
  live: boolean | undefined,
): Pick<TrackedRun, "status" | "startedAt" | "heartbeatAt" | "stale"> {
  const status = recorded === "succeeded" ? "completed" : recorded === "pending" ? "running" : recorded;
  const stale = status === "running" && !(live ?? Date.now() - Date.parse(lastSign) < SILENCE_MS);
  return { status, startedAt, heartbeatAt: live ? isoTime() : lastSign, stale };
}
