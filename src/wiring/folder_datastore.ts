// What every datastore is joined from, and the filesystem's, which needs no waiting.
import { join } from "pathe";
import { fnv1a } from "../domain/common/hash.ts";
import { warn } from "../domain/common/log.ts";
import type { Datastore } from "../domain/datastores/datastore.ts";
import { Layout } from "../domain/datastores/layout.ts";
import { otherNamespaces } from "../domain/datastores/namespaces.ts";
import type { DatastoreProvider } from "../domain/datastores/provider.ts";
import { type DatastoreSettings, readSettings } from "../domain/datastores/settings.ts";
import { MARKER_FILE } from "../domain/repo/config.ts";
import type { Workspace } from "../domain/workspace/workspace.ts";
import { type CacheLink, PlacedData } from "../infrastructure/datastores/placed_data.ts";
import { diskReader } from "../infrastructure/files/disk_reader.ts";
import type { SafeWriter } from "../infrastructure/files/safe_writer.ts";
import { FileLocks } from "../infrastructure/locks/file_locks.ts";
import { DiskDataStore, INDEX_FILE } from "../infrastructure/stores/disk_data_store.ts";
import { lockTimeoutMs } from "./limits.ts";

export interface Site extends Pick<Workspace, "root" | "config" | "observer" | "env" | "home" | "catalog"> {
  writer: SafeWriter;
}

/** The npm package `ignore`, which is handed in because most repositories can do without loading it. */
export type Ignore = typeof import("ignore");

export function settingsAt({ root, config, env, observer }: Site): DatastoreSettings {
  const around = { base: root, env: env() };
  return readSettings(config.datastore, join(root, MARKER_FILE), around, (advice) => warn(observer, advice));
}

/** A repository without an id gets one from where it lies. */
export function repoIdAt({ root, config: { repoId } }: Site): string {
  if (repoId !== undefined && /^\w[\w.-]*$/.test(String(repoId))) return String(repoId);
  const digits = [1, 2, 3, 4].map((salt) => fnv1a(`${salt}${repoId ?? root}`)).join("");
  return digits.replace(/(.{8})(.{4}).(.{3}).(.{3})/, "$1-$2-4$3-8$4-");
}

export function layoutAt(site: Site, root: string, settings: DatastoreSettings, ignore?: Ignore): Layout {
  const patterns = settings.exclude?.length
    ? ignore?.({ ignorecase: false, allowRelativePaths: true }).add(settings.exclude)
    : undefined;
  return new Layout(join(site.root, ".swamp"), root, settings, patterns && ((path) => patterns.ignores(path)));
}

export function dataIn(site: Site, layout: Layout, settings: DatastoreSettings, cache?: CacheLink): Datastore["data"] {
  const area = layout.area("data");
  const storeAt = (root: string): DiskDataStore =>
    new DiskDataStore(root, site.writer, site.observer, {
      trims: site.config.autoGc,
      indexFile: `${layout.local}/${root === area.shared ? "" : "excluded-"}${INDEX_FILE}`,
      namespace: settings.namespace,
    });
  const isCached = area.shared !== area.local;
  const neighbours = (): DiskDataStore[] =>
    otherNamespaces(diskReader, layout).map((namespace) =>
      new DiskDataStore(`${layout.root}/${namespace}/data`, site.writer, site.observer, {
        indexFile: `${layout.local}/namespace-${namespace}-${INDEX_FILE}`,
        namespace,
      })
    );
  return new PlacedData(area, storeAt, neighbours, isCached ? cache : undefined, settings.hydrationStrategy === "lazy");
}

export function folderDatastore(
  site: Site,
  settings: DatastoreSettings,
  provider: DatastoreProvider,
  ignore?: Ignore,
): Datastore {
  const { writer, observer } = site;
  const address = provider.resolveDatastorePath(site.root);
  const layout = layoutAt(site, address, settings, ignore);
  writer.adopt(address);
  const locks = new FileLocks(address, writer, observer, lockTimeoutMs, {
    local: layout.local,
    namespace: settings.namespace,
  });
  const data = dataIn(site, layout, settings);
  return { settings, layout, provider, address, repoId: repoIdAt(site), writer, locks, data };
}
