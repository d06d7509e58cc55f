import { compareText } from "../../domain/common/text.ts";
import { defined } from "../../domain/common/values.ts";
import type { DataMetadata } from "../../domain/data/metadata.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { requireModel } from "../lookup/find_model.ts";
import { dataOfRun, type RunKeys, type RunReference } from "./data_of_run.ts";
import { type OwnerKeys, ownerKeys } from "./owners.ts";

export type DataSummary =
  & Pick<DataMetadata, "id" | "name" | "version" | "contentType" | "streaming" | "size" | "createdAt">
  & { type: string };

/** The keys after the summary are there for the data of a workflow's run. */
export type ListedData = DataSummary & Partial<OwnerKeys> & { jobName?: string; stepName?: string };

export type DataList = (OwnerKeys | RunKeys) & {
  namespace?: string;
  groups: { type: string; items: ListedData[] }[];
  total: number;
};

const FIRST_TYPES = ["log", "file", "resource", "data"];

export function summaryOf(metadata: DataMetadata): DataSummary {
  const { id, name, version, contentType, tags: { type }, streaming, size, createdAt } = metadata;
  return { id, name, version, contentType, type, streaming, size, createdAt };
}

/** A model's latest versions, or those that a run of a workflow wrote, by their `type` tag. */
export async function listData(
  workspace: Workspace,
  request: ({ model: string } | RunReference) & { type?: string },
): Promise<DataList> {
  if ("workflow" in request) {
    const { head, versions } = await dataOfRun(workspace, request);
    const items = versions.map(({ owner, metadata, ...step }) => ({
      ...summaryOf(metadata),
      ...ownerKeys(owner),
      ...step,
    }));
    return { ...head, ...grouped(items, request.type) };
  }
  const { definition } = requireModel(workspace, request.model);
  const found = await workspace.data.scan({ models: [definition], versions: "current" });
  return {
    ...ownerKeys(definition),
    ...defined({ namespace: workspace.data.namespace }),
    ...grouped(Array.from(found, ({ metadata }) => summaryOf(metadata)), request.type),
  };
}

function grouped(all: ListedData[], only: string | undefined): Pick<DataList, "groups" | "total"> {
  const rank = ({ type }: ListedData): number =>
    FIRST_TYPES.includes(type) ? FIRST_TYPES.indexOf(type) : FIRST_TYPES.length;
  const kept = all.filter(({ type }) => type === (only ?? type))
    .sort((a, b) => rank(a) - rank(b) || compareText(a.type, b.type) || compareText(a.name, b.name));
  return {
    groups: Array.from(Map.groupBy(kept, ({ type }) => type), ([type, items]) => ({ type, items })),
    total: kept.length,
  };
}
