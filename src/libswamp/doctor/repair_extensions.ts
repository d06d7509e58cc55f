import { SwampError } from "../../domain/common/errors.ts";
import { warn } from "../../domain/common/log.ts";
import type { Installer } from "../../domain/installing/installer.ts";
import { folderOf } from "../../domain/installing/layout.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { installExtensions, missingFiles } from "../install/install_extensions.ts";
import { diagnoseExtensions, type ExtensionDiagnosis } from "./diagnose_extensions.ts";
import { UNLISTED } from "./extension_warnings.ts";

export interface RepairReport {
  mode: "dry-run" | "applied";
  /** Paths are relative to the repository. */
  operations: { kind: "bundle-evicted" | "extension-repulled"; path: string; reason: string }[];
  prunedRowCount: number;
  evictedFileCount: number;
  repulledExtensionCount: number;
}

/**
 * Removes the orphaned bundles of a diagnosis, or says that it would, and gives the diagnosis as it then stands.
 * @throws SwampError if some may be bundles that a pulled extension shipped, which cannot always be built again.
 */
export function repairExtensions(
  { writer }: Workspace,
  diagnosis: ExtensionDiagnosis,
  mode: RepairReport["mode"],
): ExtensionDiagnosis & { repairReport: RepairReport } {
  const { aggregateState } = diagnosis;
  const orphans = aggregateState.bundleOrphans;
  const unlisted = diagnosis.warnings.find(({ category }) => category === UNLISTED);
  if (unlisted && orphans.length) {
    throw new SwampError("validation_failed", `${unlisted.message}, so its bundles look like orphans`, {
      place: { file: unlisted.sourcePath },
      hint: "Nothing was removed. Mend upstream_extensions.json, or delete those files, and repair again.",
    });
  }
  const [doomed, left] = mode === "applied" ? [orphans, []] : [[], orphans];
  for (const { absolutePath } of doomed) writer.remove(absolutePath, { cache: true });
  return {
    ...diagnosis,
    aggregateState: { ...aggregateState, bundleOrphans: left, orphanBundleFileCount: left.length },
    repairReport: {
      mode,
      operations: orphans.map(({ repoRelativePath: path }) => ({
        kind: "bundle-evicted",
        path,
        reason: "no extension file has this bundle",
      })),
      prunedRowCount: 0,
      evictedFileCount: orphans.length,
      repulledExtensionCount: 0,
    },
  };
}

/** Pulls again, at its locked version, each extension that lacks a file or has one that fails; then does as `repairExtensions`. */
export async function repullAndRepair(
  workspace: Workspace,
  installer: Installer,
  diagnosis: ExtensionDiagnosis,
  mode: RepairReport["mode"],
): Promise<ReturnType<typeof repairExtensions>> {
  const failing = diagnosis.aggregateState.aggregates
    .filter(({ sourceCount, stateDistribution }) => stateDistribution.Indexed < sourceCount).map(({ name }) => name);
  let names = Array.from(workspace.catalog.loader?.pulled() ?? [])
    .filter(([name, { files }]) => failing.includes(name) || missingFiles(installer, files).length)
    .map(([name]) => name).sort();
  if (mode === "applied" && names.length) {
    const { entries } = await installExtensions(installer, names);
    for (const { name, error } of entries) if (error) warn(workspace.observer, `${name} is not repaired: ${error}`);
    names = entries.filter(({ error }) => !error).map(({ name }) => name).sort();
    diagnosis = await diagnoseExtensions(workspace);
  }
  const result = repairExtensions(workspace, diagnosis, mode);
  const reason = "a file of it is missing or does not load";
  for (const name of names) {
    result.repairReport.operations.push({ kind: "extension-repulled", path: folderOf(name), reason });
  }
  result.repairReport.repulledExtensionCount = names.length;
  return result;
}
