import { SwampError } from "../../domain/common/errors.ts";
import { compareText } from "../../domain/common/text.ts";
import { askProvider, type Datastore } from "../../domain/datastores/datastore.ts";
import { manifestOf, manifestPath, type NamespaceManifest, readManifest } from "../../domain/datastores/namespaces.ts";
import { assertNamespace, FILESYSTEM } from "../../domain/datastores/settings.ts";
import { MARKER_FILE } from "../../domain/repo/config.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { editSettings } from "../install/edit_settings.ts";
import { openDatastore } from "./inspect_datastore.ts";
import { migrateNamespace, requireNamespace } from "./migrate_namespace.ts";

export interface NamespaceSet {
  namespace: string;
  datastorePath: string;
  warning: string;
  /** The provider keeps no register, so nothing stops another repository from taking the same one. */
  registrationSkipped: boolean;
}

export interface NamespaceList {
  namespaces: (NamespaceManifest & { isCurrent: boolean })[];
  currentNamespace: string | null;
}

/** Moves no data. @throws SwampError if another repository owns it. */
export async function setNamespace(workspace: Workspace, namespace: string): Promise<NamespaceSet> {
  assertNamespace(namespace);
  assertFromFile(workspace);
  const store = await openDatastore(workspace);
  await register(workspace, store, namespace);
  await saveNamespace(workspace, namespace);
  const { namespace: before = namespace } = store.settings;
  const warning = before === namespace
    ? "No data was moved. Bring what there is along with swamp datastore namespace migrate --yes."
    : `No data was moved: what there is stays in the namespace ${before}.`;
  return { namespace, datastorePath: store.address, warning, registrationSkipped: !store.provider.registerNamespace };
}

export async function unsetNamespace(
  workspace: Workspace,
  { migrate = false } = {},
): Promise<{ previousNamespace: string }> {
  assertFromFile(workspace);
  const previousNamespace = requireNamespace(await openDatastore(workspace));
  if (migrate) await migrateNamespace(workspace, { reverse: true, confirm: true });
  await saveNamespace(workspace, undefined);
  return { previousNamespace };
}

/** The owner and the time are empty for one whose file is not in the cache. */
export async function listNamespaces(workspace: Workspace): Promise<NamespaceList> {
  const store = await openDatastore(workspace);
  const { layout: { root }, settings: { namespace: current } } = store;
  const manifest = (name: string): NamespaceManifest | undefined => readManifest(workspace.files, root, name);
  const cached = workspace.files.list(root).filter(({ name, kind }) => kind === "folder" && manifest(name));
  const names = new Set([...await registered(store), ...cached.map(({ name }) => name)]);
  const namespaces = [...names].sort(compareText).map((namespace) => {
    const { repoId = "", registeredAt = "" } = manifest(namespace) ?? {};
    return { namespace, repoId, registeredAt, isCurrent: namespace === current };
  });
  return { namespaces, currentNamespace: current ?? null };
}

export async function registered({ provider, address, settings: { type } }: Datastore): Promise<string[]> {
  return await askProvider(type, "list its namespaces", () => provider.listNamespaces?.(address)) ?? [];
}

/** With the provider, and in the cache. @throws SwampError if another repository owns it. */
export async function register(workspace: Workspace, store: Datastore, namespace: string): Promise<void> {
  const { provider, address, repoId, layout: { root }, settings: { type } } = store;
  const taken = "If another repository has it, choose another.";
  const doing = `register the namespace ${namespace}`;
  await askProvider(type, doing, () => provider.registerNamespace?.(address, namespace, repoId), taken);
  const owner = readManifest(workspace.files, root, namespace)?.repoId;
  if (owner === repoId) return;
  if (owner && !provider.registerNamespace) {
    throw new SwampError("already_exists", `The namespace ${namespace} belongs to the repository ${owner}`, {
      hint: "Choose another.",
    });
  }
  const writer = workspace.writerFor(root);
  writer.write(manifestPath(root, namespace), manifestOf(namespace, repoId));
  await writer.flush();
}

function saveNamespace(workspace: Workspace, namespace: string | undefined): Promise<void> {
  const { datastore = { type: FILESYSTEM, path: ".swamp" } } = workspace.config;
  return editSettings(workspace, MARKER_FILE, { datastore: { ...datastore, namespace } });
}

function assertFromFile(workspace: Workspace): void {
  if (!workspace.env().SWAMP_DATASTORE) return;
  throw new SwampError("invalid_usage", "A datastore that SWAMP_DATASTORE names has no namespace", {
    hint: `Unset it, and name the datastore in ${MARKER_FILE}.`,
  });
}
