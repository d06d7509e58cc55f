import type { Fields } from "../../domain/common/values.ts";
import type { Tags } from "../../domain/data/metadata.ts";
import { maskSensitive } from "../../domain/models/sensitive.ts";
import { type MethodView, methodViews } from "../../domain/models/type_views.ts";
import type { JsonSchema } from "../../domain/schemas/json_schema.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { requireModel } from "../lookup/find_model.ts";

export interface ModelDetails {
  id: string;
  name: string;
  type: string;
  version: number;
  tags: Tags;
  /** Unevaluated, with sensitive ones masked. */
  globalArguments: Fields;
  autoCreated?: true;
  /** This and the next two describe the installed type, and are absent if there is none. */
  typeVersion?: string;
  globalArgumentsSchema?: JsonSchema;
  methods?: MethodView[];
}

/** @throws SwampError if there is no such model. */
export async function getModel(workspace: Workspace, model: string): Promise<ModelDetails> {
  const { definition: { id, name, type, version, tags, globalArguments }, autoCreated } = requireModel(
    workspace,
    model,
  );
  const installed = (await workspace.catalog.modelType(type))?.description;
  return {
    id,
    name,
    type,
    version,
    tags,
    globalArguments: maskSensitive(globalArguments, installed?.globalArguments),
    autoCreated: autoCreated || undefined,
    typeVersion: installed?.version,
    globalArgumentsSchema: installed?.globalArguments?.json,
    methods: installed && methodViews(installed),
  };
}
