import { relative } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { listed, tail } from "../../domain/common/text.ts";
import { readContent } from "../../domain/data/content.ts";
import { contentPath, type DataStore, findVersion } from "../../domain/data/data_store.ts";
import type { DataMetadata, ModelRef } from "../../domain/data/metadata.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { requireModel } from "../lookup/find_model.ts";

export interface DataDetails extends DataMetadata {
  modelId: string;
  modelName: string;
  modelType: string;
  /** Relative to the repository. */
  contentPath: string;
  /** Parsed if it is JSON; absent if it is not UTF-8. */
  content?: unknown;
}

export interface DataRequest {
  model: string;
  name: string;
  /** By default, the latest. */
  version?: number;
  withoutContent?: boolean;
}

/** @throws SwampError for an unknown model, name or version, listing those there are. */
export async function getData(workspace: Workspace, request: DataRequest): Promise<DataDetails> {
  const { definition } = requireModel(workspace, request.model);
  const found = requireVersion(workspace.data, definition, request.name, request.version);
  const { id, name, ...rest } = found;
  return {
    id,
    name,
    modelId: definition.id,
    modelName: definition.name,
    modelType: definition.type,
    ...rest,
    contentPath: relative(workspace.root, contentPath(workspace.data, definition, name, found.version)),
    content: request.withoutContent ? undefined : await readContent(workspace.data, definition, found),
  };
}

export function requireVersion(
  store: DataStore,
  model: ModelRef & { name: string },
  name: string,
  version?: number,
): DataMetadata {
  const found = findVersion(store, model, name, version);
  if (found) return found;
  const versions = version === undefined ? [] : store.versions(model, name);
  if (versions.length) {
    throw new SwampError(
      "not_found",
      `The data "${name}" of ${model.name} has no version ${version}. Versions: ${
        listed(tail(versions, 40).map(String))
      }`,
    );
  }
  const names = store.names(model).filter((other) => other !== name);
  throw new SwampError(
    "not_found",
    `No data "${name}" for ${model.name}${names.length ? `. It has: ${listed(names)}` : ""}`,
    {
      hint: names.length ? undefined : "A model has data once one of its methods has run.",
    },
  );
}
