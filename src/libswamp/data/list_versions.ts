import type { DataMetadata } from "../../domain/data/metadata.ts";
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
