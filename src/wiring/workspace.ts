import { join } from "pathe";
import { once } from "../domain/common/values.ts";
import { Area } from "../domain/datastores/area.ts";
import type { Datastore, Datastores } from "../domain/datastores/datastore.ts";
import type { Layout } from "../domain/datastores/layout.ts";
import { Catalog, type Resolver } from "../domain/extensions/catalog.ts";
import { readDocument } from "../domain/files/parse.ts";
import { shellModel } from "../domain/models/shell.ts";
import { signedInAs } from "../domain/registry/credentials.ts";
import { MARKER_FILE, toRepoConfig } from "../domain/repo/config.ts";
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
import type { Site } from "./folder_datastore.ts";
import { lockTimeoutMs } from "./limits.ts";
import { vaultService } from "./vault_service.ts";

/** Where a workspace keeps its runtime data. */
export type Storage = Pick<Datastore, "data" | "locks"> & { layout: Pick<Layout, "area"> };

/**
 * The ports of the repository at `root`, on whatever datastore it has. That is not contacted until a lock is taken.
 * `resolve` is asked for each type that is missing, the datastore's own included.
 * @throws SwampError if `.swamp.yaml` is malformed, or its datastore is unknown or refuses its config.
 */
export async function connectWorkspace(host: Host, root: string, resolve?: Resolver): Promise<Workspace> {
  const { site, datastores, on } = prepareWorkspace(host, root, resolve);
  const isDefault = !site.config.datastore && !Deno.env.get("SWAMP_DATASTORE");
  return on(isDefault ? localStorageAt(site) : await (await datastores()).open());
}

/** For what touches no runtime data, and so must work whatever state the datastore is in. */
export function workspaceWithoutDatastore(host: Host, root: string, resolve?: Resolver): Workspace {
  const { site, on } = prepareWorkspace(host, root, resolve);
  return on(localStorageAt(site));
}

/** `.swamp/`, joined without loading any of the code of datastores. */
function localStorageAt({ root, config, writer, observer }: Site): Storage {
  const local = join(root, ".swamp");
  return {
    layout: { area: (folder) => new Area(`${local}/${folder}`) },
    data: new DiskDataStore(`${local}/data`, writer, observer, { trims: config.autoGc }),
    locks: new FileLocks(local, writer, observer, lockTimeoutMs),
  };
}

/** All but the storage, whose type may be one of the repository's extensions. */
export function prepareWorkspace(
  host: Host,
  root: string,
  resolve?: Resolver,
): Pick<Workspace, "datastores"> & { site: Site; on(storage: Storage): Workspace } {
  const marker = join(root, MARKER_FILE);
  const config = toRepoConfig(readDocument(host.files, marker), marker);
  const writer = new SafeWriter(root);
  const extensionFolder = extensionFolders(host, root, config);
  const { loader, catalog, drivers, close } = openExecution(host, { root, config, writer, extensionFolder });
  catalog.resolve = resolve;
  const site = { ...host, root, config, writer, catalog };
  let opened: Datastores | undefined;
  const datastores = once(async () => opened = (await import("./datastores.ts")).openDatastores(site));
  const vaultFiles = new DiskVaultFiles(root, writer, host.observer);
  const vaultRegistry = registryAt(host, root, writer, catalog);
  const pulled = (): string[] => Array.from(loader.pulled().values(), ({ folder }) => join(folder, "workflows"));
  const on = (storage: Storage): Workspace => ({
    ...site,
    ...storesOn(storage, site, { extensions: () => extensionFolder("workflows"), pulled }),
    drivers,
    vaults: vaultService({ vaultFiles, vaultRegistry, config, redactor: host.redactor }),
    vaultFiles,
    vaultRegistry,
    datastores,
    close: async () => void await Promise.all([opened?.close(), close()]),
    actor: once(() => signedInAs(host)),
    extensionFolder,
  });
  return { site, datastores, on };
}

function storesOn(
  { layout, data, locks }: Storage,
  site: Site & Host,
  workflowPlaces: { extensions(): string; pulled(): string[] },
): Pick<Workspace, "definitions" | "workflows" | "outputs" | "runs" | "data" | "upkeep" | "locks"> {
  const { root: repository, writer, observer, redactor } = site;
  const definitionFolders = {
    repository,
    models: join(repository, "models"),
    autoCreated: layout.area("auto-definitions"),
    evaluated: layout.area("definitions-evaluated"),
  };
  const workflowFolders = { repository, evaluated: layout.area("workflows-evaluated"), ...workflowPlaces };
  return {
    definitions: new DiskDefinitionStore(definitionFolders, writer, observer),
    workflows: new DiskWorkflowStore(workflowFolders, writer, observer),
    outputs: new DiskOutputStore({ repository, outputs: layout.area("outputs") }, writer, observer, redactor),
    runs: new DiskRunStore({ repository, runs: layout.area("workflow-runs") }, writer, site),
    data,
    upkeep: data,
    locks,
  };
}

/** The types that there are outside a repository. */
export function builtInCatalog(host: Host): Catalog {
  return new Catalog(undefined, [shellModel(host)], host.observer, host.cwd);
}

/** The vault types that there are outside a repository. */
export function builtInVaults(host: Host): Pick<Workspace, "vaultRegistry"> {
  return { vaultRegistry: registryAt(host, host.cwd, new SafeWriter(host.cwd), builtInCatalog(host)) };
}

function registryAt(host: Host, root: string, writer: SafeWriter, catalog: Catalog): Workspace["vaultRegistry"] {
  return once(async () => (await import("./vault_registry.ts")).openVaultRegistry(host, root, writer, catalog));
}
