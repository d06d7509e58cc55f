import { methodOf } from "../../domain/models/model_type.ts";
import { type MethodView, methodView, type SpecView, specViews } from "../../domain/models/type_views.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { requireModel } from "../lookup/find_model.ts";
import { requireType } from "../lookup/find_type.ts";

export interface MethodDetails {
  modelName: string;
  modelType: string;
  /** The type's. */
  version: string;
  method: MethodView;
  dataOutputSpecs?: SpecView[];
}

/** @throws SwampError for an unknown model, type or method. */
export async function describeMethod(workspace: Workspace, model: string, method: string): Promise<MethodDetails> {
  const { definition } = requireModel(workspace, model);
  const { description: type } = await requireType(workspace.catalog, definition.type);
  return {
    modelName: definition.name,
    modelType: type.type,
    version: type.version,
    method: methodView(methodOf(type, method)),
    dataOutputSpecs: specViews(type),
  };
}
