// Garbage collection. What it deletes, it decides from the files themselves and never from the index.
import type { DataStore } from "../../domain/data/data_store.ts";
import type { DataMetadata, ModelRef } from "../../domain/data/metadata.ts";
import { hasOutlived } from "../../domain/data/retention.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";

export interface Collection {
  dataEntriesExpired: number;
  versionsDeleted: number;
  bytesReclaimed: number;
  dryRun: boolean;
  expiredEntries: { type: string; modelId: string; dataName: string; reason: string; versionCount: number }[];
  walPagesTotal: 0;
  walPagesCheckpointed: 0;
}

/** Keys that programs may read, about a database that we do not have. */
export const NO_WAL = { walPagesTotal: 0, walPagesCheckpointed: 0 } as const;

/** Removes the expired entries, and the surplus versions of the others. */
export function collectData(workspace: Workspace, { dryRun = false } = {}): Promise<Collection> {
  return withWholeStore(workspace, dryRun, () => collect(workspace, workspace.data.models(), dryRun));
}

/** Runs work that may remove any model's data. A dry run waits for nobody. */
export function withWholeStore<T extends { versionsDeleted: number }>(
  { locks, upkeep, writer }: Workspace,
  dryRun: boolean,
  work: () => Promise<T>,
): Promise<T> {
  return dryRun ? work() : locks.withGlobal(async () => {
    const result = await work();
    if (result.versionsDeleted) upkeep.dropIndex();
    await writer.flush();
    return result;
  });
}

/** For a caller that holds the models' locks. */
export async function collect(workspace: Workspace, models: ModelRef[], dryRun: boolean): Promise<Collection> {
  const { data, observer } = workspace;
  const expiredEntries: Collection["expiredEntries"] = [];
  let [versionsDeleted, bytesReclaimed, seen] = [0, 0, 0];
  for (const model of models) {
    for (const name of data.names(model)) {
      if (++seen % 200 === 0) observer.progress(`Looked at ${seen} entries`);
      const latest = data.metadata(model, name);
      const versions = data.versions(model, name);
      // If the newest version is damaged, the policy that governs the entry is not known.
      if (!latest || !data.metadata(model, name, versions.at(-1))) continue;
      const reason = latest.lifecycle !== "deleted" && whyExpired(workspace, latest);
      const doomed = reason ? versions : surplus(data, model, latest, versions);
      if (reason) {
        expiredEntries.push({
          type: model.type,
          modelId: model.id,
          dataName: name,
          reason,
          versionCount: doomed.length,
        });
      }
      versionsDeleted += doomed.length;
      bytesReclaimed += await bytesOf(data, model, name, doomed);
      for (const version of dryRun ? [] : reason ? [undefined] : doomed) await data.remove(model, name, version);
    }
  }
  return {
    dataEntriesExpired: expiredEntries.length,
    versionsDeleted,
    bytesReclaimed,
    dryRun,
    expiredEntries,
    ...NO_WAL,
  };
}

export function whyExpired(
  workspace: Workspace,
  { lifetime, createdAt, ownerDefinition }: DataMetadata,
): string | false {
  if (lifetime === "workflow" || lifetime === "job") {
    const { workflowId, workflowRunId } = ownerDefinition;
    const isRunGone = workflowId && workflowRunId ? !workspace.runs.exists(workflowId, workflowRunId) : false;
    return isRunGone && `${lifetime}-deleted`;
  }
  return hasOutlived({ lifetime, createdAt }, Date.now()) && "duration-expired";
}

function surplus(data: DataStore, model: ModelRef, latest: DataMetadata, versions: number[]): number[] {
  const { name, garbageCollection: kept } = latest;
  const isOld = (version: number): boolean => {
    const found = data.metadata(model, name, version);
    return found !== undefined && hasOutlived({ lifetime: String(kept), createdAt: found.createdAt }, Date.now());
  };
  const beyond = typeof kept === "number" ? versions.slice(0, -kept) : versions.slice(0, -1).filter(isOld);
  return beyond.filter((version) => version !== latest.version);
}

export async function bytesOf(data: DataStore, model: ModelRef, name: string, versions: number[]): Promise<number> {
  let total = 0;
  for (const version of versions) {
    total += data.metadata(model, name, version)?.size ?? (await data.content(model, name, version))?.length ?? 0;
  }
  return total;
}
