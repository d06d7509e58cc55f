import { requireDuration } from "../../domain/common/duration.ts";
import { compareText, matchesQuery } from "../../domain/common/text.ts";
import { defined, mapValues } from "../../domain/common/values.ts";
import type { DataMetadata, Tags } from "../../domain/data/metadata.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { requireModel } from "../lookup/find_model.ts";
import { artifactsOf } from "./data_of_run.ts";
import { type DataSummary, summaryOf } from "./list_data.ts";
import { namer, type OwnedVersion, type OwnerKeys, ownerKeys } from "./owners.ts";

/** All that are given must hold. */
export interface DataFilters {
  type?: string;
  lifetime?: string;
  ownerType?: string;
  contentType?: string;
  model?: string;
  workflow?: string;
  run?: string;
  /** The id of a method's run, or of a version. */
  output?: string;
  /** A duration. */
  since?: string;
  streaming?: true;
  tags?: Tags;
}

export interface FoundData extends DataSummary, OwnerKeys, Pick<DataMetadata, "lifetime" | "tags"> {
  ownerType: string;
  ownerRef: string;
  workflowTag?: string;
  jobTag?: string;
  stepTag?: string;
}

export interface DataSearch {
  query: string;
  filters: Record<string, string>;
  results: FoundData[];
  /** Before the limit. */
  total: number;
  limited: boolean;
}

/** The latest versions of the whole store, newest first. @throws SwampError for an unknown model or a bad duration. */
export async function searchData(
  workspace: Workspace,
  { query = "", limit = 50, ...filters }: DataFilters & { query?: string; limit?: number } = {},
): Promise<DataSearch> {
  const passes = testOf(workspace, filters);
  const models = filters.model === undefined ? undefined : [requireModel(workspace, filters.model).definition];
  const named = namer(workspace);
  const newest = (found: OwnedVersion[]): OwnedVersion[] =>
    found.sort((a, b) => compareText(b.metadata.createdAt, a.metadata.createdAt)).slice(0, limit);
  let kept: OwnedVersion[] = [];
  let total = 0;
  for (const { model, metadata } of await workspace.data.scan({ models, versions: "current" })) {
    const owner = await named(model);
    const texts = [metadata.name, metadata.tags.type, owner.name, metadata.ownerDefinition.ownerRef];
    if (!passes(metadata) || !matchesQuery(query, texts)) continue;
    total++;
    if (kept.push({ owner, metadata }) > 2 * limit + 1000) kept = newest(kept);
  }
  const { tags = {}, ...plain } = filters;
  const echoed = {
    ...defined(plain),
    ...Object.fromEntries(Object.entries(tags).map(([key, value]) => [`tag:${key}`, value])),
  };
  return {
    query,
    filters: mapValues(echoed, String),
    results: newest(kept).map(toFound),
    total,
    limited: total > limit,
  };
}

function testOf({ outputs, runs }: Workspace, filters: DataFilters): (metadata: DataMetadata) => boolean {
  const { since, output, run } = filters;
  const age = since === undefined ? Infinity : requireDuration(since);
  const records = output ? Array.from(outputs.list({ containing: output }), (stored) => stored.output) : [];
  const written = new Set(
    records.filter(({ id }) => id.startsWith(output ?? "")).flatMap(({ artifacts }) => artifacts.dataArtifacts).map((
      { dataId },
    ) => dataId),
  );
  // A report does not say which run made it; only the run's record does.
  const recorded = new Set(
    (run ? runs.list({ idPrefix: run }) : []).filter((stored) => stored.run.id === run)
      .flatMap((stored) => artifactsOf(stored.run)).map(({ artifact }) => artifact.dataId),
  );
  const now = Date.now();
  return ({ id, tags, lifetime, contentType, streaming, createdAt, ownerDefinition: owner }) => {
    const pairs = [
      [filters.type, tags.type],
      [filters.lifetime, lifetime],
      [filters.ownerType, owner.ownerType],
      [filters.contentType, contentType],
      [filters.workflow, tags.workflow],
      [run, recorded.has(id) ? run : owner.workflowRunId ?? tags.workflowRunId],
      [filters.streaming, streaming],
      ...Object.entries(filters.tags ?? {}).map(([key, value]) => [value, tags[key]]),
    ];
    return pairs.every(([wanted, actual]) => wanted === undefined || wanted === actual) &&
      (output === undefined || output === id || written.has(id)) && now - Date.parse(createdAt) <= age;
  };
}

function toFound({ owner, metadata }: OwnedVersion): FoundData {
  const { lifetime, tags, ownerDefinition: { ownerType, ownerRef } } = metadata;
  const workflow = { workflowTag: tags.workflow, jobTag: tags.job, stepTag: tags.step };
  return { ...summaryOf(metadata), lifetime, ownerType, ownerRef, ...ownerKeys(owner), tags, ...workflow };
}
