import type { DataStore } from "../../domain/data/data_store.ts";
import type { DataMetadata, ModelRef } from "../../domain/data/metadata.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { requireModel } from "../lookup/find_model.ts";
import { missingData } from "./get_data.ts";
import { type OwnerKeys, ownerKeys } from "./owners.ts";

export interface DataVersions extends OwnerKeys {
  dataName: string;
  /** Newest first. Only a marker has the last two keys. */
  versions: (
    & { isLatest: boolean }
    & Pick<DataMetadata, "version" | "createdAt" | "size" | "checksum" | "lifecycle" | "renamedTo">
  )[];
  total: number;
}

/** @throws SwampError for an unknown model or name. */
export function listVersions(workspace: Workspace, { model, name }: { model: string; name: string }): DataVersions {
  const { data } = workspace;
  const { definition } = requireModel(workspace, model);
  const latest = data.metadata(definition, name);
  if (!latest) throw missingData(data, definition, name);
  const versions = data.versions(definition, name).reverse()
    .flatMap((version) => data.metadata(definition, name, version) ?? [])
    .map(({ version, createdAt, size, checksum, lifecycle, renamedTo }) => ({
      version,
      createdAt,
      size,
      checksum,
      isLatest: version === latest.version,
      ...lifecycle === "deleted" && { lifecycle, renamedTo },
    }));
  return { dataName: name, ...ownerKeys(definition), versions, total: versions.length };
}

/** Past so many numbers without a version, listing those that are left is quicker than trying each. */
const MOST_GAPS = 200;

/** Newest first, and read one by one, so that a page of a long history costs no more than one of a short one. */
export function* versionsUpTo(
  data: DataStore,
  model: ModelRef,
  name: string,
  top: number,
): Generator<DataMetadata, undefined> {
  let next = top;
  for (let gaps = 0; next > 0 && gaps < MOST_GAPS; next--) {
    const found = data.metadata(model, name, next);
    if (found) yield found;
    else gaps++;
  }
  for (const version of next > 0 ? data.versions(model, name).reverse() : []) {
    const found = version <= next && data.metadata(model, name, version);
    if (found) yield found;
  }
}
