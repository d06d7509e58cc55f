import type { DataMetadata, ModelRef } from "../../domain/data/metadata.ts";
import { memoize, once } from "../../domain/common/values.ts";
import { WORKFLOW_TYPE } from "../../domain/reports/storage.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { workflowNames } from "../lookup/find_workflow.ts";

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
export function namer(workspace: Workspace): (model: ModelRef) => NamedModel {
  const models = once(() =>
    new Map(workspace.definitions.scan().found.map(({ definition: { id, name } }) => [id, name]))
  );
  const workflowName = memoize((id: string) => workflowNames(workspace, [id]).get(id));
  return ({ type, id }) => ({ type, id, name: (type === WORKFLOW_TYPE ? workflowName(id) : models().get(id)) ?? id });
}
