import { SwampError } from "../../domain/common/errors.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import type { ExtensionDiagnosis } from "./diagnose_extensions.ts";
import { UNLISTED } from "./extension_warnings.ts";

export interface RepairReport {
  mode: "dry-run" | "applied";
  /** Paths are relative to the repository. */
  operations: { kind: "bundle-evicted"; path: string; reason: string }[];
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
