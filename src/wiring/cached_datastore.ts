import { join, resolve } from "pathe";
import { SwampError } from "../domain/common/errors.ts";
import { fnv1a } from "../domain/common/hash.ts";
import { askProvider, type Datastore } from "../domain/datastores/datastore.ts";
import type { DatastoreProvider } from "../domain/datastores/provider.ts";
import type { DatastoreSettings } from "../domain/datastores/settings.ts";
import { CacheSync } from "../infrastructure/datastores/cache_sync.ts";
import { ProviderLocks } from "../infrastructure/datastores/provider_locks.ts";
import { SyncedLocks } from "../infrastructure/datastores/synced_locks.ts";
import { FileLocks } from "../infrastructure/locks/file_locks.ts";
import { dataIn, type Ignore, layoutAt, repoIdAt, type Site } from "./folder_datastore.ts";
import { lockTimeoutMs as timeoutMs, syncTimeoutMs } from "./limits.ts";

export function defaultCache(site: Site): string {
  const folder = site.env().SWAMP_HOME || (site.home && join(site.home, ".swamp"));
  if (folder) return resolve(folder, "repos", repoIdAt(site));
  throw new SwampError("invalid_usage", "There is no home folder for the datastore's cache", {
    hint: "Set HOME or SWAMP_HOME.",
  });
}

/** A store that is elsewhere, and a folder here that its provider keeps in step with it. */
export async function cachedDatastore(
  site: Site,
  settings: DatastoreSettings,
  provider: DatastoreProvider,
  ignore?: Ignore,
): Promise<Datastore & { releaseAll(): Promise<void> }> {
  const { root, writer, observer } = site;
  const { type } = settings;
  const [address, ownCache] = await askProvider(
    type,
    "say where it is",
    () => [provider.resolveDatastorePath(root), provider.resolveCachePath?.(root)] as const,
  );
  const cache = ownCache ? resolve(root, ownCache) : defaultCache(site);
  const layout = layoutAt(site, cache, settings, ignore);
  const createService = provider.createSyncService?.bind(provider, root, cache);
  const sync = createService && new CacheSync({
    type,
    layout,
    // Clones on one machine share the default cache, and so must share this.
    state: ownCache ? `${layout.local}/unpushed/${fnv1a(cache)}` : `${cache}.unpushed`,
    observer,
    createService,
    timeoutMs: () => settings.syncTimeoutMs ?? syncTimeoutMs(),
  });
  writer.adopt(cache, sync?.watch);
  const theirs = new ProviderLocks({ type, provider, address, observer, timeoutMs });
  const local = new FileLocks(`${layout.local}/locks`, writer, observer, timeoutMs, { local: layout.local });
  const locks = new SyncedLocks({ settings, theirs, local, sync, observer, timeoutMs });
  return {
    settings,
    layout,
    provider,
    address,
    repoId: repoIdAt(site),
    writer,
    locks,
    data: dataIn(site, layout, settings, sync),
    remote: locks.remote,
    releaseAll: () => theirs.releaseAll(),
  };
}
