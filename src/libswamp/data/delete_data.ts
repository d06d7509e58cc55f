import { messageOf, SwampError } from "../../domain/common/errors.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { requireModel } from "../lookup/find_model.ts";
import { missingData } from "./get_data.ts";
import { type NamedModel, type OwnerKeys, ownerKeys } from "./owners.ts";

export interface DeletedData extends OwnerKeys {
  dataName: string;
  version?: number;
  versionsDeleted: number;
}

export interface DeletedBatch extends OwnerKeys {
  totalDeleted: number;
  totalVersionsDeleted: number;
  failed: { dataName: string; error: string }[];
  dryRun: boolean;
}

/** Removes an entry, or one version of it, for good. @throws SwampError if there is none. */
export async function deleteData(
  workspace: Workspace,
  { model, name, version, dryRun }: { model: string; name: string; version?: number; dryRun?: boolean },
): Promise<DeletedData> {
  const { data } = workspace;
  const { definition } = requireModel(workspace, model);
  return await deleting(workspace, definition, dryRun, async () => {
    const doomed = data.versions(definition, name).filter((other) => other === (version ?? other));
    if (!doomed.length) throw missingData(data, definition, name, version);
    if (!dryRun) await data.remove(definition, name, version);
    return { ...ownerKeys(definition), dataName: name, version, versionsDeleted: doomed.length };
  });
}

/** Removes the entries whose names begin with the prefix; with `""`, all. @throws SwampError if there are none. */
export async function deleteBatch(
  workspace: Workspace,
  { model, prefix, dryRun = false }: { model: string; prefix: string; dryRun?: boolean },
): Promise<DeletedBatch> {
  const { data } = workspace;
  const { definition } = requireModel(workspace, model);
  return await deleting(workspace, definition, dryRun, async () => {
    const result: DeletedBatch = {
      ...ownerKeys(definition),
      totalDeleted: 0,
      totalVersionsDeleted: 0,
      failed: [],
      dryRun,
    };
    for (const dataName of data.names(definition).filter((name) => name.startsWith(prefix))) {
      try {
        const { length } = data.versions(definition, dataName);
        if (!dryRun) await data.remove(definition, dataName);
        result.totalDeleted += Math.sign(length);
        result.totalVersionsDeleted += length;
      } catch (error) {
        if (!(error instanceof SwampError)) throw error;
        result.failed.push({ dataName, error: messageOf(error) });
      }
    }
    if (result.totalDeleted || result.failed.length) return result;
    throw new SwampError(
      "not_found",
      `No data of ${definition.name} matches ${prefix ? `--prefix "${prefix}"` : "--all"}`,
      {
        hint: "See what it has with swamp data list.",
      },
    );
  });
}

/** What a user deletes must be gone from the index too. */
function deleting<T>(
  workspace: Workspace,
  model: NamedModel,
  dryRun: boolean | undefined,
  work: () => Promise<T>,
): Promise<T> {
  return dryRun ? work() : workspace.locks.withModel(model, async () => {
    const result = await work();
    workspace.upkeep.dropIndex();
    await workspace.writer.flush();
    return result;
  });
}
