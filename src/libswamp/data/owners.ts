import type { DataMetadata, ModelRef } from "../../domain/data/metadata.ts";
import { memoize, once } from "../../domain/common/values.ts";
import { WORKFLOW_TYPE } from "../../domain/reports/storage.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { pastName, workflowNames } from "../lookup/workflow_owners.ts";

export type NamedModel = ModelRef & { name: string };

/** How results say whose data they are about. */
export interface OwnerKeys {
  modelId: string;
  modelName: string;
  modelType: string;
}

export interface OwnedVersion {
  owner: NamedModel;
  metadata: DataMetadata;
}

export function ownerKeys({ id, name, type }: NamedModel): OwnerKeys {
  return { modelId: id, modelName: name, modelType: type };
}

/** Gives an owner of data the name that its definition or workflow has now; if there is none, its id. */
export function namer(workspace: Workspace): (model: ModelRef) => Promise<NamedModel> {
  const models = once(() =>
    new Map(workspace.definitions.scan().found.map(({ definition: { id, name } }) => [id, name]))
  );
  const workflows = once(() => workflowNames(workspace));
  const workflowName = memoize(async (id: string) => (await workflows()).get(id) ?? pastName(workspace, id));
  return async ({ type, id }) => ({
    type,
    id,
    name: (type === WORKFLOW_TYPE ? await workflowName(id) : models().get(id)) ?? id,
  });
}
