// Moves a repository to another datastore. The setting changes once the data is there, and the originals go last.
import { explain, SwampError } from "../../domain/common/errors.ts";
import { warn } from "../../domain/common/log.ts";
import { listed } from "../../domain/common/text.ts";
import { canonicalJson, defined, type Fields } from "../../domain/common/values.ts";
import { type Datastore, type SyncLimit, SyncTimeout } from "../../domain/datastores/datastore.ts";
import { type DatastoreSettings, expandPath, FILESYSTEM, readSettings } from "../../domain/datastores/settings.ts";
import { isInside } from "../../domain/files/paths.ts";
import { MARKER_FILE } from "../../domain/repo/config.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { editSettings } from "../install/edit_settings.ts";
import { healthOf } from "./inspect_datastore.ts";
import { bytesOf, foldersOf, unmigratedFolders } from "./migrate_namespace.ts";
import { register, registered } from "./namespaces.ts";

export interface FolderSetup {
  path: string;
  directories?: string[];
  skipMigration?: boolean;
}

export interface ProviderSetup extends SyncLimit, Pick<DatastoreSettings, "type" | "namespace" | "hydrationStrategy"> {
  config: Fields;
  skipMigration?: boolean;
}

export interface DatastoreSetup {
  type: string;
  path?: string;
  namespace?: string;
  filesCopied: number;
  filesPulled: number;
  bytesCopied: number;
  directoriesMigrated: string[];
  sourcePath?: string;
  destinationPath?: string;
  /** If there are any, the data is still where it was. */
  errors: string[];
  warnings: { message: string; existingNamespaces?: string[] }[];
  retryHint?: string;
}

/** What there is to take along. */
type Source = Pick<Datastore, "settings" | "layout"> & Partial<Datastore>;

/** @throws SwampError, having changed nothing, if the folder cannot be written. */
export async function setUpFilesystem(workspace: Workspace, request: FolderSetup): Promise<DatastoreSetup> {
  const { home, cwd } = workspace;
  if (!request.path) throw new SwampError("invalid_usage", "The datastore's path is empty", { hint: "Name a folder." });
  const path = expandPath(request.path, "--path", { base: cwd, env: workspace.env() });
  const written = home && home !== "/" && isInside(home, path) ? `$HOME${path.slice(home.length)}` : path;
  const block = { type: FILESYSTEM, path: written, directories: request.directories, ...kept(workspace) };
  const target = await open(workspace, block);
  target.writer.makeFolder(path);
  const { directories } = target.settings;
  return { ...await moveTo(workspace, target, { ...block, directories }, request), path };
}

/**
 * For any type but the filesystem, built in or not. `saved` is the config as it is to be written down.
 * @throws SwampError, having changed nothing, if the type refuses the config or the store is unhealthy.
 */
export async function setUpProvider(
  workspace: Workspace,
  request: ProviderSetup,
  saved: Fields = request.config,
): Promise<DatastoreSetup> {
  const { type, config, hydrationStrategy, namespace } = request;
  if (type === FILESYSTEM || type === "s3") {
    const instead = type === "s3" ? "extension @swamp/s3-datastore --config JSON" : "filesystem --path PATH";
    throw new SwampError("invalid_usage", `The datastore ${type} is set up another way`, {
      hint: `Use swamp datastore setup ${instead}.`,
    });
  }
  const block = { type, config, ...kept(workspace), ...defined({ hydrationStrategy, namespace }) };
  return await moveTo(workspace, await open(workspace, block), { ...block, config: saved }, request);
}

/** What is to stay private, and apart from other repositories, stays so in the next store. */
function kept({ config: { datastore: { exclude, namespace } = {} } }: Workspace): Fields {
  return defined({ exclude, namespace });
}

async function open(workspace: Workspace, block: Fields): Promise<Datastore> {
  const around = { base: workspace.root, env: { ...workspace.env(), SWAMP_DATASTORE: "" } };
  const settings = readSettings(
    defined(block),
    "the command line",
    around,
    (advice) => warn(workspace.observer, advice),
  );
  return await (await workspace.datastores()).open(settings);
}

async function moveTo(
  workspace: Workspace,
  target: Datastore,
  block: Fields,
  { skipMigration, timeoutMs }: SyncLimit & { skipMigration?: boolean },
): Promise<DatastoreSetup> {
  const { type, namespace, hydrationStrategy } = target.settings;
  const warnings = await admit(workspace, target);
  const source = skipMigration ? undefined : await current(workspace);
  if (source && source.layout.root !== target.layout.root) warnings.push(...await leftBehind(workspace, source));
  // A cache is never emptied: other clones may share it, and their next push would delete what it lacks.
  const folder = source?.settings.type === FILESYSTEM ? source.locks : undefined;
  const work = async (): Promise<DatastoreSetup> => {
    const transfer = source && await (await workspace.datastores()).transfer(source.layout, target.layout);
    const moves = transfer?.moves ?? [];
    const errors = await transfer?.copy() ?? [];
    let [filesPulled, isLate] = [0, false];
    try {
      if (!errors.length && (moves.length || inheritsCache(source, target))) {
        await target.remote?.announce();
        // Another clone has brought its history of the same models, which a plain push would overwrite.
        const isShared = (await target.remote?.preview({ timeoutMs }))?.changed;
        if (isShared) target.remote?.pullBefore(moves.map(({ destination }) => destination));
        await target.remote?.push({ timeoutMs });
      }
      const metadataOnly = hydrationStrategy === "lazy";
      if (!errors.length) filesPulled = await target.remote?.pull({ timeoutMs, metadataOnly }) ?? 0;
    } catch (error) {
      if (!(error instanceof SwampError)) throw error;
      errors.push(error.message);
      isLate = error instanceof SyncTimeout;
    }
    if (!errors.length || isLate) await editSettings(workspace, MARKER_FILE, { datastore: defined(block) });
    if (!errors.length && folder) await transfer?.removeOriginals();
    const retryHint = isLate
      ? "The setting is saved, and the local data kept. Finish with swamp datastore sync --push --yes --timeout SECONDS."
      : `${MARKER_FILE} and the data are as they were. Mend the cause, and run the same command again.`;
    return {
      type,
      namespace,
      filesCopied: moves.length,
      filesPulled,
      bytesCopied: bytesOf(moves),
      directoriesMigrated: foldersOf(moves),
      ...moves.length && { sourcePath: source?.layout.home, destinationPath: target.layout.home },
      errors,
      warnings,
      ...errors.length && { retryHint },
    };
  };
  return await (folder ? folder.withGlobal(work) : work());
}

/** Checks the store and claims the namespace. Gives what the user should know. */
async function admit(workspace: Workspace, target: Datastore): Promise<DatastoreSetup["warnings"]> {
  const { type, namespace } = target.settings;
  const { healthy, message } = await healthOf(target);
  if (!healthy) {
    throw new SwampError("datastore_error", `The datastore ${type} is unhealthy: ${message}`, {
      hint: "Nothing was changed. Mend that, and run the same command again.",
    });
  }
  if (namespace) await register(workspace, target, namespace);
  const warnings: DatastoreSetup["warnings"] = [];
  const existingNamespaces = namespace ? [] : await registered(target);
  if (existingNamespaces.length) {
    const message = `Other repositories share this datastore, in the namespaces ${listed(existingNamespaces)}. ` +
      "Give this one its own with swamp datastore namespace set.";
    warnings.push({ message, existingNamespaces });
  }
  if (workspace.env().SWAMP_DATASTORE) {
    warnings.push({ message: "Unset SWAMP_DATASTORE, which overrides the setting." });
  }
  return warnings;
}

/** The datastore that is being left. The loss of its extension may be the very reason, and its cache is still there. */
async function current(workspace: Workspace): Promise<Source> {
  const datastores = await workspace.datastores();
  const settings = datastores.settings();
  let store: Datastore;
  try {
    store = await datastores.open();
  } catch (error) {
    if (!(error instanceof SwampError)) throw error;
    const layout = await datastores.presumedLayout(settings);
    warn(
      workspace.observer,
      `Taking the data from ${layout.home}, since its datastore does not open. ${explain(error)}`,
    );
    return { settings, layout };
  }
  if (settings.hydrationStrategy === "lazy") await store.remote?.pull();
  return store;
}

/**
 * What lies outside the namespace may be another repository's, so it is not taken along.
 * @throws SwampError if there is any, unless the datastore does not open, when it could not be migrated either.
 */
async function leftBehind(workspace: Workspace, source: Source): Promise<DatastoreSetup["warnings"]> {
  const left = await unmigratedFolders(workspace, source);
  if (!left.length) return [];
  const { settings: { namespace }, layout: { root }, locks } = source;
  const message = `A move leaves behind what lies outside the namespace ${namespace} in ${root}: ${listed(left)}`;
  if (!locks) return [{ message }];
  throw new SwampError("validation_failed", message, {
    hint: "Nothing was moved. First run swamp datastore namespace migrate --yes. " +
      "If that data is another repository's, copy the namespace's folder yourself and add --skip-migration.",
  });
}

/** Two remotes may have the one cache. Nothing is copied then, but the new remote has yet to get the data. */
function inheritsCache(source: Source | undefined, target: Datastore): boolean {
  const identity = ({ settings: { type, config } }: Source): string => canonicalJson([type, config]);
  return source?.layout.home === target.layout.home && identity(source) !== identity(target) &&
    target.data.models().length > 0;
}
