import { requireDuration } from "../../domain/common/duration.ts";
import { matchesQuery } from "../../domain/common/text.ts";
import { type Fields, own, valueAt } from "../../domain/common/values.ts";
import type { Tags } from "../../domain/data/metadata.ts";
import { durationOf, type WorkflowRun } from "../../domain/workflows/run.ts";
import { type Derived, derivedOf } from "../../domain/workflows/run_record.ts";
import { unlessEmpty } from "../../domain/workflows/run_view.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";

/** All that are given must hold. */
export interface RunFilters {
  /** Part of the workflow's name, the run's id or its status. */
  query?: string;
  /** A duration. */
  since?: string;
  status?: string;
  /** The whole name. */
  workflow?: string;
  tags?: Tags;
  /** Compared with each input as text. A key may be a dotted path. */
  inputs?: Record<string, string>;
  limit?: number;
}

type Copied = "workflowId" | "workflowName" | "status" | "startedAt" | "completedAt" | "tags" | "inputs";

export interface RunRow extends Pick<WorkflowRun, Copied | "triggerSource">, Derived {
  runId: string;
  duration?: number;
}

export interface RunSearch {
  query: string;
  results: RunRow[];
}

/** Newest first. */
export function searchWorkflowRuns({ runs }: Workspace, filters: RunFilters = {}): RunSearch {
  const { query = "", since, status, workflow, tags = {}, inputs = {}, limit } = filters;
  const from = since === undefined ? undefined : Date.now() - requireDuration(since);
  const found = runs.list().map(({ run }) => run).filter((run) =>
    matchesQuery(query, [run.workflowName, run.id, run.status]) &&
    (from === undefined || Date.parse(run.startedAt ?? "") >= from) &&
    run.status === (status?.toLowerCase() ?? run.status) &&
    run.workflowName === (workflow ?? run.workflowName) &&
    Object.entries(tags).every(([key, value]) => own(run.tags, key) === value) &&
    Object.entries(inputs).every(([key, value]) => readsAs(run.inputs, key, value))
  );
  return { query, results: found.slice(0, limit).map(toRow) };
}

function readsAs(inputs: Fields | undefined, key: string, text: string): boolean {
  const value = Object.hasOwn(inputs ?? {}, key) ? own(inputs, key) : valueAt(inputs, key.split("."));
  if (typeof value !== "object") return value !== undefined && String(value) === text;
  return JSON.stringify(value) === text || (Array.isArray(value) && value.join() === text);
}

function toRow(run: WorkflowRun): RunRow {
  const { id: runId, workflowId, workflowName, status, startedAt, completedAt, triggerSource } = run;
  const given = { tags: unlessEmpty(run.tags), inputs: unlessEmpty(run.inputs), triggerSource };
  const times = { startedAt, completedAt, duration: durationOf(run) };
  return { runId, workflowId, workflowName, status, ...times, ...given, ...derivedOf(run) };
}
