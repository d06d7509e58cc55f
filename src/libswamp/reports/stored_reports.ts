// Finds the results of reports among the data.
import { SwampError } from "../../domain/common/errors.ts";
import { compareText } from "../../domain/common/text.ts";
import { defined } from "../../domain/common/values.ts";
import type { DataMetadata } from "../../domain/data/metadata.ts";
import { isReportMarkdown, REPORT_PREFIX, WORKFLOW_TYPE } from "../../domain/reports/storage.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { type NamedModel, namer } from "../data/owners.ts";
import { requireModel } from "../lookup/find_model.ts";
import { requireWorkflowOwner } from "../lookup/workflow_owners.ts";

/** One stored result. For a workflow's, the model's id and name are the workflow's. */
export interface StoredReport {
  reportName: string;
  reportScope: string;
  modelId: string;
  /** The id, if the definition is gone. */
  modelName: string;
  modelType: string;
  version: number;
  createdAt: string;
  /** The entry that holds its Markdown. */
  dataName: string;
  workflowName?: string;
  varySuffix?: string;
}

/** Whose results to look at, by name or id; by default, everyone's. */
export interface OwnerFilter {
  model?: string;
  workflow?: string;
}

/**
 * The latest result of each report, owner and variant, newest first.
 * @throws SwampError for an unknown model or workflow.
 */
export async function latestReports(workspace: Workspace, filter: OwnerFilter): Promise<StoredReport[]> {
  const { data } = workspace;
  return (await owners(workspace, filter)).flatMap((owner) =>
    data.names(owner).filter((name) => name.startsWith(REPORT_PREFIX))
      .flatMap((name) => data.metadata(owner, name) ?? [])
      .filter(isReportMarkdown)
      .map((metadata) => toStored(owner, metadata))
  ).sort((a, b) => compareText(b.createdAt, a.createdAt));
}

function toStored(owner: NamedModel, { name, version, createdAt, tags }: DataMetadata): StoredReport {
  return defined({
    reportName: tags.reportName,
    reportScope: tags.reportScope,
    modelId: owner.id,
    modelName: owner.name,
    modelType: owner.type,
    version,
    createdAt,
    dataName: name,
    workflowName: owner.type === WORKFLOW_TYPE ? owner.name : undefined,
    varySuffix: tags.varySuffix,
  });
}

async function owners(workspace: Workspace, { model, workflow }: OwnerFilter): Promise<NamedModel[]> {
  if (model !== undefined && workflow !== undefined) {
    throw new SwampError("invalid_usage", "A result belongs to a model or to a workflow, never to both", {
      hint: "Give --model for a step's reports, or --workflow for those on the whole run.",
    });
  }
  if (model !== undefined) return [requireModel(workspace, model).definition];
  const all = workspace.data.models();
  if (workflow === undefined) return await Promise.all(all.map(namer(workspace)));
  const workflowIds = all.filter(({ type }) => type === WORKFLOW_TYPE).map(({ id }) => id);
  return [{ type: WORKFLOW_TYPE, ...await requireWorkflowOwner(workspace, workflow, workflowIds) }];
}
