import { relative } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { listed, tail } from "../../domain/common/text.ts";
import { readContent } from "../../domain/data/content.ts";
import { contentPath, type DataStore, findVersion } from "../../domain/data/data_store.ts";
import type { DataMetadata } from "../../domain/data/metadata.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { requireModel } from "../lookup/find_model.ts";
import { dataOfRun, type RunReference } from "./data_of_run.ts";
import { type NamedModel, type OwnedVersion, type OwnerKeys, ownerKeys } from "./owners.ts";

export interface DataDetails extends DataMetadata, OwnerKeys {
  /** Relative to the repository. */
  contentPath: string;
  /** Parsed if it is JSON; absent if it is not UTF-8. */
  content?: unknown;
}

/** A model given whole needs no definition, so it may be a workflow, or gone. */
export type DataRequest = ({ model: string | NamedModel } | RunReference) & {
  name: string;
  /** By default, the latest, or the one that the workflow's run wrote. */
  version?: number;
  withoutContent?: boolean;
};

/** @throws SwampError for an unknown model, name or version, listing those there are. */
export async function getData(workspace: Workspace, request: DataRequest): Promise<DataDetails> {
  const { owner, metadata } = await locate(workspace, request);
  const { id, name, ...rest } = metadata;
  return {
    id,
    name,
    ...ownerKeys(owner),
    ...rest,
    contentPath: relative(workspace.root, contentPath(workspace.data, owner, name, metadata.version)),
    content: request.withoutContent ? undefined : await readContent(workspace.data, owner, metadata),
  };
}

async function locate(workspace: Workspace, request: DataRequest): Promise<OwnedVersion> {
  const { name, version } = request;
  if ("model" in request) {
    const { model } = request;
    const owner = typeof model === "string" ? requireModel(workspace, model).definition : model;
    return { owner, metadata: requireVersion(workspace.data, owner, name, version) };
  }
  const { head, versions } = await dataOfRun(workspace, request);
  const found = versions.find(({ metadata }) =>
    metadata.name === name && metadata.version === (version ?? metadata.version)
  );
  if (found) return found;
  const names = listed([...new Set(versions.map(({ metadata }) => `${metadata.name} v${metadata.version}`))]);
  const wanted = `"${name}"${version ? ` v${version}` : ""}`;
  throw new SwampError(
    "not_found",
    `Run ${head.runId} of ${head.workflowName} has no data ${wanted}. It has: ${names}`,
  );
}

export function requireVersion(store: DataStore, model: NamedModel, name: string, version?: number): DataMetadata {
  const found = findVersion(store, model, name, version);
  if (found) return found;
  throw missingData(store, model, name, version);
}

export function missingData(store: DataStore, model: NamedModel, name: string, version?: number): SwampError {
  const subject = `The data "${name}" of ${model.name}`;
  const versions = store.versions(model, name);
  const link = version === undefined && store.metadata(model, name)?.renamedTo;
  if (link) {
    const hint = "Its own history can be read with --version.";
    return new SwampError("not_found", `${subject} was renamed to "${link}", from where it cannot be followed`, {
      hint,
    });
  }
  if (versions.includes(version ?? versions[0])) {
    return new SwampError("invalid_file", `${subject} is damaged`, { hint: "See how with swamp data verify." });
  }
  if (versions.length) {
    const known = listed(tail(versions, 40).map(String));
    return new SwampError("not_found", `${subject} has no version ${version}. Versions: ${known}`);
  }
  const names = store.names(model).filter((other) => other !== name);
  const hint = names.length ? `It has: ${listed(names)}` : "A model has data once one of its methods has run.";
  return new SwampError("not_found", `No data "${name}"${version ? ` v${version}` : ""} for ${model.name}`, { hint });
}
