import { join, resolve } from "pathe";
import { SwampError } from "../domain/common/errors.ts";
import { once } from "../domain/common/values.ts";
import { Catalog } from "../domain/extensions/catalog.ts";
import { readDocument } from "../domain/files/parse.ts";
import { shellModel } from "../domain/models/shell.ts";
import { signedInAs } from "../domain/registry/credentials.ts";
import { MARKER_FILE, type RepoConfig, toRepoConfig } from "../domain/repo/config.ts";
import { extensionFolders } from "../domain/workspace/extension_folders.ts";
import type { Host, Workspace } from "../domain/workspace/workspace.ts";
import { SafeWriter } from "../infrastructure/files/safe_writer.ts";
import { FileLocks } from "../infrastructure/locks/file_locks.ts";
import { DiskDataStore } from "../infrastructure/stores/disk_data_store.ts";
import { DiskDefinitionStore } from "../infrastructure/stores/disk_definition_store.ts";
import { DiskOutputStore } from "../infrastructure/stores/disk_output_store.ts";
import { DiskRunStore } from "../infrastructure/stores/disk_run_store.ts";
import { DiskWorkflowStore } from "../infrastructure/stores/disk_workflow_store.ts";
import { DiskVaultFiles } from "../infrastructure/vaults/disk_vault_files.ts";
import { openExecution } from "./execution.ts";
import { vaultService } from "./vault_service.ts";

/**
 * The ports of the repository at `root`. None of them touches the disk until it is used.
 * @throws SwampError if `.swamp.yaml` is malformed, or asks for a datastore that this release lacks.
 */
export function openWorkspace(host: Host, root: string): Workspace {
  const { observer, redactor } = host;
  const marker = join(root, MARKER_FILE);
  const config = toRepoConfig(readDocument(host.files, marker), marker);
  const store = datastoreRoot(root, config);
  const writer = new SafeWriter(root);
  const extensionFolder = extensionFolders(host, root, config);
  const { loader, catalog, drivers } = openExecution(host, { root, config, writer, extensionFolder });
  const definitionFolders = {
    repository: root,
    models: join(root, "models"),
    autoCreated: join(store, "auto-definitions"),
    evaluated: join(store, "definitions-evaluated"),
  };
  const workflowFolders = {
    repository: root,
    evaluated: join(store, "workflows-evaluated"),
    extensions: () => extensionFolder("workflows"),
    pulled: () => Array.from(loader.pulled().values(), ({ folder }) => join(folder, "workflows")),
  };
  const data = new DiskDataStore(join(store, "data"), writer, observer, { trims: config.autoGc });
  const vaultFiles = new DiskVaultFiles(root, writer, observer);
  const vaultRegistry = registryAt(host, root, writer, catalog);
  return {
    ...host,
    root,
    config,
    writer,
    definitions: new DiskDefinitionStore(definitionFolders, writer, observer),
    workflows: new DiskWorkflowStore(workflowFolders, writer, observer),
    outputs: new DiskOutputStore({ repository: root, outputs: join(store, "outputs") }, writer, observer, redactor),
    runs: new DiskRunStore({ repository: root, runs: join(store, "workflow-runs") }, writer, host),
    data,
    upkeep: data,
    locks: new FileLocks(store, writer, observer, lockTimeoutMs),
    catalog,
    drivers,
    vaults: vaultService({ vaultFiles, vaultRegistry, config, redactor }),
    vaultFiles,
    vaultRegistry,
    actor: once(() => signedInAs(host)),
    extensionFolder,
  };
}

/** The types that there are outside a repository. */
export function builtInCatalog(host: Host): Catalog {
  return new Catalog(undefined, [shellModel(host.processes)], host.observer, host.cwd);
}

/** The vault types that there are outside a repository. */
export function builtInVaults(host: Host): Pick<Workspace, "vaultRegistry"> {
  return { vaultRegistry: registryAt(host, host.cwd, new SafeWriter(host.cwd), builtInCatalog(host)) };
}

function registryAt(host: Host, root: string, writer: SafeWriter, catalog: Catalog): Workspace["vaultRegistry"] {
  return once(async () => (await import("./vault_registry.ts")).openVaultRegistry(host, root, writer, catalog));
}

/** Ignoring another datastore would split a team's data in two, so it is refused. */
function datastoreRoot(root: string, { datastore }: RepoConfig): string {
  const local = join(root, ".swamp");
  const isLocal = datastore?.type === "filesystem" && resolve(root, String(datastore.path)) === local &&
    !datastore.namespace;
  const source = Deno.env.get("SWAMP_DATASTORE")
    ? "SWAMP_DATASTORE"
    : datastore && !isLocal && `"datastore" in ${MARKER_FILE}`;
  if (!source) return local;
  throw new SwampError(
    "unsupported",
    `This release keeps data only in .swamp/, but ${source} names another datastore`,
    {
      hint: "Remove that setting to work with local data.",
    },
  );
}

function lockTimeoutMs(): number {
  const given = Deno.env.get("SWAMP_LOCK_TIMEOUT_MS") || "60000";
  if (/^\d+$/.test(given) && Number(given) > 0) return Number(given);
  throw new SwampError(
    "invalid_usage",
    `SWAMP_LOCK_TIMEOUT_MS must be a positive number of milliseconds, but is "${given}"`,
    {
      hint: "Correct it or unset it.",
    },
  );
}
