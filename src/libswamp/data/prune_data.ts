import { warn } from "../../domain/common/log.ts";
import type { ModelRef } from "../../domain/data/metadata.ts";
import { RESERVED_TYPES } from "../../domain/extensions/model_rules.ts";
import { mayHold } from "../../domain/files/parse.ts";
import { WORKFLOW_TYPE } from "../../domain/reports/storage.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { bytesOf, NO_WAL, withWholeStore } from "./collect_data.ts";

interface ReclaimedModel {
  type: string;
  modelId: string;
  modelName?: string;
  dataNames: string[];
  versionCount: number;
  bytesReclaimed: number;
}

export interface Pruning {
  modelsReclaimed: number;
  dataEntriesReclaimed: number;
  versionsDeleted: number;
  bytesReclaimed: number;
  dryRun: boolean;
  reclaimedModels: ReclaimedModel[];
  walPagesTotal: 0;
  walPagesCheckpointed: 0;
}

/** Removes the data of the models and workflows that no longer exist. */
export function pruneData(workspace: Workspace, { dryRun = false } = {}): Promise<Pruning> {
  return withWholeStore(workspace, dryRun, async () => {
    const reclaimedModels: ReclaimedModel[] = [];
    for (const model of await orphans(workspace)) reclaimedModels.push(await reclaim(workspace, model, dryRun));
    const sum = (part: (model: ReclaimedModel) => number): number =>
      reclaimedModels.reduce((total, model) => total + part(model), 0);
    return {
      modelsReclaimed: reclaimedModels.length,
      dataEntriesReclaimed: sum(({ dataNames }) => dataNames.length),
      versionsDeleted: sum(({ versionCount }) => versionCount),
      bytesReclaimed: sum(({ bytesReclaimed }) => bytesReclaimed),
      dryRun,
      reclaimedModels,
      ...NO_WAL,
    };
  });
}

/** A slip in a file must not cost its data, so a definition or a workflow that does not load still protects it. */
async function orphans(workspace: Workspace): Promise<ModelRef[]> {
  const owners = workspace.data.models();
  const { found, skipped } = workspace.definitions.scan();
  const { found: shown = [], hidden = [], broken: unloaded = [], misnamed = [] } =
    owners.some(({ type }) => type === WORKFLOW_TYPE) ? await workspace.workflows.scan() : {};
  const defined = new Set([
    ...found.map(({ definition: { type, id } }) => `${type}/${id}`),
    ...[...shown, ...hidden].map(({ workflow }) => `${WORKFLOW_TYPE}/${workflow.id}`),
  ]);
  return owners.filter(({ type, id }) => {
    if (defined.has(`${type}/${id}`) || RESERVED_TYPES.includes(type.replace(/^@/, ""))) return false;
    const suspects: { path: string }[] = type === WORKFLOW_TYPE ? [...unloaded, ...misnamed] : skipped;
    const broken = suspects.find(({ path }) =>
      path.includes(id) || mayHold(workspace.files, path, (text) => text.includes(id))
    );
    if (broken) warn(workspace.observer, `Keeping the data of ${type} ${id}, which may be that of ${broken.path}`);
    return !broken;
  });
}

async function reclaim({ data }: Workspace, model: ModelRef, dryRun: boolean): Promise<ReclaimedModel> {
  const result: ReclaimedModel = {
    type: model.type,
    modelId: model.id,
    modelName: undefined,
    dataNames: [],
    versionCount: 0,
    bytesReclaimed: 0,
  };
  for (const name of data.names(model)) {
    const versions = data.versions(model, name);
    result.modelName ??= data.metadata(model, name)?.tags.modelName;
    if (versions.length) result.dataNames.push(name);
    result.versionCount += versions.length;
    result.bytesReclaimed += await bytesOf(data, model, name, versions);
    if (!dryRun) await data.remove(model, name);
  }
  return result;
}
