import { explain, SwampError } from "../../domain/common/errors.ts";
import { count, listed } from "../../domain/common/text.ts";
import { plainScan, type Scanned } from "../../domain/data/scan.ts";
import type { Datastore } from "../../domain/datastores/datastore.ts";
import { FILESYSTEM } from "../../domain/datastores/settings.ts";
import { LOCAL_ENCRYPTION } from "../../domain/vaults/vault_file.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { healthOf, openDatastore } from "../datastores/inspect_datastore.ts";
import { unmigratedFolders } from "../datastores/migrate_namespace.ts";

interface Finding {
  check: "health" | "catalog_completeness" | "namespace_migration";
  passed: boolean;
  message: string;
}

export interface DatastoreDiagnosis {
  overallStatus: "pass" | "fail";
  datastoreType: string;
  isCustom: boolean;
  healthFindings: Finding[];
  /** Vaults whose secrets stay on this machine, though the data that refers to them does not. */
  vaultMismatchFindings: { vaultName: string; vaultType: string }[];
  contaminationFinding: null;
  catalogCompletenessFinding: null;
  repair?: { dryRun: boolean; versions: number };
}

/** With `repair`, the index is first built anew, or that is previewed. @throws SwampError if the settings are malformed. */
export async function diagnoseDatastores(
  workspace: Workspace,
  { repair }: { repair?: "preview" | "apply" } = {},
): Promise<DatastoreDiagnosis> {
  const { type: datastoreType } = (await workspace.datastores()).settings();
  const isCustom = datastoreType !== FILESYSTEM;
  const healthFindings: Finding[] = [];
  let versions = 0;
  try {
    const store = await openDatastore(workspace);
    const { healthy: passed, message } = await healthOf(store);
    if (repair === "apply") store.data.dropIndex();
    const onDisk = keysOf(plainScan(store.data, { versions: "all" }));
    versions = onDisk.size;
    healthFindings.push({ check: "health", passed, message }, await checkIndex(store, onDisk));
    if (store.settings.namespace) healthFindings.push(checkMigration(await unmigratedFolders(workspace, store)));
  } catch (error) {
    if (!(error instanceof SwampError)) throw error;
    healthFindings.push({ check: "health", passed: false, message: explain(error) });
  }
  const vaults = isCustom ? workspace.vaultFiles.scan().found.map(({ definition }) => definition) : [];
  return {
    overallStatus: healthFindings.every(({ passed }) => passed) ? "pass" : "fail",
    datastoreType,
    isCustom,
    healthFindings,
    vaultMismatchFindings: vaults.filter(({ type }) => type === LOCAL_ENCRYPTION)
      .map(({ name, type }) => ({ vaultName: name, vaultType: type })),
    contaminationFinding: null,
    catalogCompletenessFinding: null,
    repair: repair && { dryRun: repair === "preview", versions },
  };
}

function keysOf(scan: Iterable<Scanned>): Set<string> {
  return new Set(Array.from(scan, ({ model, metadata }) => `${model.id}/${metadata.name}/${metadata.version}`));
}

async function checkIndex({ data }: Datastore, onDisk: Set<string>): Promise<Finding> {
  const wrong = onDisk.symmetricDifference(keysOf(await data.scan({ versions: "all" }))).size;
  const message = wrong
    ? `The index is wrong about ${count(wrong, "version")}. Rebuild it with swamp doctor datastores --repair --yes.`
    : `The index covers the ${count(onDisk.size, "version")} on disk`;
  return { check: "catalog_completeness", passed: !wrong, message };
}

function checkMigration(left: string[]): Finding {
  const message = left.length
    ? `Outside the namespace: ${listed(left)}. Move them with swamp datastore namespace migrate --yes.`
    : "No data lies outside the namespace";
  return { check: "namespace_migration", passed: !left.length, message };
}
