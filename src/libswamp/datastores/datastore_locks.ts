import { dirname, relative } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { isUuid } from "../../domain/common/text.ts";
import { defined } from "../../domain/common/values.ts";
import type { ModelRef } from "../../domain/data/metadata.ts";
import { askProvider, type Datastore } from "../../domain/datastores/datastore.ts";
import { globalLockKey, type LockInfo, modelLockKey } from "../../domain/datastores/locks.ts";
import type { DatastoreLock } from "../../domain/datastores/provider.ts";
import { FILESYSTEM } from "../../domain/datastores/settings.ts";
import { walkFiles } from "../../domain/files/paths.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { openDatastore } from "./inspect_datastore.ts";

export interface LockStatus {
  held: boolean;
  info?: LockInfo;
  datastoreType: string;
  /** `TYPE/ID`; absent for the global lock. */
  lockScope?: string;
}

export type LockRelease = { released: true; previousHolder: LockInfo } | { released: false; reason: string };

/** The global lock, stale or not. On the filesystem, which alone can list them, each model's lock comes before it. */
export async function lockStatuses(workspace: Workspace): Promise<LockStatus[]> {
  const store = await openDatastore(workspace);
  const { type: datastoreType } = store.settings;
  const data = `${store.layout.home}/data`;
  const files = datastoreType === FILESYSTEM
    ? walkFiles(workspace.files, data, { enter: (folder) => !isUuid(dirname(folder).slice(-36)) })
    : [];
  const scopes = files.filter((file) => file.endsWith("/.lock")).map((file) => relative(data, dirname(file)));
  const all = await Promise.all([...scopes, undefined].map(async (lockScope) => {
    const info = await askProvider(datastoreType, "show a lock", () => lockOf(store, lockScope).inspect()) ?? undefined;
    return { held: info !== undefined, info, datastoreType, lockScope };
  }));
  return all.filter(({ held, lockScope }) => held || !lockScope);
}

/** Frees the global lock, or that of the model `TYPE/ID`, whoever holds it. */
export async function releaseLock(workspace: Workspace, { model }: { model?: string } = {}): Promise<LockRelease> {
  const store = await openDatastore(workspace);
  return await askProvider(store.settings.type, "release a lock", async (): Promise<LockRelease> => {
    const lock = lockOf(store, model);
    const previousHolder = await lock.inspect();
    if (!previousHolder) return { released: false, reason: "The lock is not held" };
    if (await lock.forceRelease(previousHolder.nonce ?? "")) return { released: true, previousHolder };
    return { released: false, reason: "The lock has changed hands meanwhile" };
  });
}

function lockOf({ provider, address, settings: { namespace } }: Datastore, scope?: string): DatastoreLock {
  const lockKey = scope === undefined ? globalLockKey(namespace) : modelLockKey(modelOf(scope), namespace);
  return provider.createLock(address, defined({ lockKey }));
}

function modelOf(scope: string): ModelRef {
  const parts = scope.split("/");
  if (parts.length > 1 && !parts.some((part) => /^\.{0,2}$/.test(part))) {
    return { type: parts.slice(0, -1).join("/"), id: parts[parts.length - 1] };
  }
  throw new SwampError("invalid_usage", `Invalid model "${scope}": it must be TYPE/ID`, {
    hint: "See its type and id with swamp model get.",
  });
}
