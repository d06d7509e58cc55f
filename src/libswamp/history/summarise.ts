import { requireDuration } from "../../domain/common/duration.ts";
import { compareText } from "../../domain/common/text.ts";
import type { Output, StoredOutput } from "../../domain/models/output.ts";
import { durationOf, firstFailure, type Status, type WorkflowRun } from "../../domain/workflows/run.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";

export interface Tally {
  succeeded: number;
  failed: number;
  total: number;
}

/** Newest first. The counts are whole even if the list is cut. */
type Listed<Run> = Tally & { runs: Run[]; truncated?: true };

interface MethodRunSummary extends Pick<Output, "id" | "definitionId" | "startedAt" | "durationMs" | "status"> {
  error?: string;
  triggeredBy: string;
}

interface WorkflowRunSummary extends Pick<WorkflowRun, "id" | "startedAt" | "completedAt" | "status"> {
  firstFailedStep?: string;
  steps: {
    jobName: string;
    stepName: string;
    modelName?: string;
    status: Status;
    durationMs?: number;
    error?: string;
  }[];
}

export interface Summary {
  since: string;
  methodExecutions:
    (Tally & { modelName: string; type: string; methods: ({ method: string } & Listed<MethodRunSummary>)[] })[];
  workflows: ({ workflowName: string } & Listed<WorkflowRunSummary>)[];
  /** The items that got a version in the period, and those versions. */
  data: {
    totalItems: number;
    totalVersions: number;
    uniqueModels: number;
    byModelType: { modelType: string; items: number; versions: number }[];
  };
}

/** What ran, and what was written, in the last while. `limit` cuts each list of runs. */
export async function summarise(
  workspace: Workspace,
  { since = "7d", limit = Infinity }: { since?: string; limit?: number } = {},
): Promise<Summary> {
  const from = Math.max(0, Date.now() - requireDuration(since));
  const isRecent = (time = ""): boolean => Date.parse(time) >= from;
  const listed = <A extends { status: string }, B>(runs: A[], summary: (run: A) => B): Listed<B> => ({
    ...tally(runs),
    runs: runs.slice(0, limit).map(summary),
    truncated: runs.length > limit || undefined,
  });
  const names = new Map(workspace.definitions.scan().found.map(({ definition }) => [definition.id, definition.name]));
  const outputs = Array.from(workspace.outputs.list()).filter(({ output }) => isRecent(output.startedAt));
  const runs = workspace.runs.list().map(({ run }) => run).filter(({ startedAt }) => isRecent(startedAt));
  return {
    since: new Date(from).toISOString(),
    methodExecutions: grouped(outputs, ({ output }) => output.definitionId).map(([id, stored]) => {
      const all = stored.map(({ output }) => output);
      const methods = grouped(all, ({ methodName }) => methodName)
        .map(([method, some]) => ({ method, ...listed(some, methodRunSummary) }));
      return { modelName: names.get(id) ?? formerName(stored) ?? id, type: stored[0].type, ...tally(all), methods };
    }),
    workflows: grouped(runs, ({ workflowName }) => workflowName)
      .map(([workflowName, some]) => ({ workflowName, ...listed(some, workflowRunSummary) })),
    data: await dataSummary(workspace, isRecent),
  };
}

/** The largest group first. */
export function grouped<T>(items: T[], keyOf: (item: T) => string): [string, T[]][] {
  return [...Map.groupBy(items, keyOf)].sort(([a, some], [b, others]) =>
    others.length - some.length || compareText(a, b)
  );
}

function tally(runs: { status: string }[]): Tally {
  const count = (wanted: string): number => runs.filter(({ status }) => status === wanted).length;
  return { succeeded: count("succeeded"), failed: count("failed"), total: runs.length };
}

/** What a model whose definition is gone wrote still bears its name. */
function formerName(stored: StoredOutput[]): string | undefined {
  return stored.flatMap(({ output }) => output.artifacts.dataArtifacts).find(({ tags }) => tags.modelName)?.tags
    .modelName;
}

function methodRunSummary(output: Output): MethodRunSummary {
  const { id, definitionId, startedAt, durationMs, status, error, provenance: { triggeredBy } } = output;
  return { id, definitionId, startedAt, durationMs, status, error: error?.message, triggeredBy };
}

function workflowRunSummary(run: WorkflowRun): WorkflowRunSummary {
  const { id, startedAt, completedAt, status } = run;
  const steps = run.jobs.flatMap(({ jobName, steps }) =>
    steps.map((step) => ({
      jobName,
      stepName: step.stepName,
      modelName: step.output?.type === "model_method" ? step.output.model : undefined,
      status: step.status,
      durationMs: durationOf(step),
      error: step.error,
    }))
  );
  return { id, startedAt, completedAt, status, firstFailedStep: firstFailure(run)?.stepName, steps };
}

async function dataSummary({ data }: Workspace, isRecent: (time: string) => boolean): Promise<Summary["data"]> {
  const versions = Array.from(await data.scan({ versions: "all" })).filter(({ metadata }) =>
    isRecent(metadata.createdAt)
  );
  const byModelType = grouped(versions, ({ model }) => model.type).map(([modelType, some]) => ({
    modelType,
    items: new Set(some.map(({ model, metadata }) => `${model.id}/${metadata.name}`)).size,
    versions: some.length,
  }));
  return {
    totalItems: byModelType.reduce((sum, { items }) => sum + items, 0),
    totalVersions: versions.length,
    uniqueModels: new Set(versions.map(({ model }) => model.id)).size,
    byModelType,
  };
}
