import { SwampError } from "../../domain/common/errors.ts";
import { listed } from "../../domain/common/text.ts";
import type { Datastore, Remote, SyncLimit } from "../../domain/datastores/datastore.ts";
import type { PushPreview } from "../../domain/datastores/provider.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { openDatastore } from "./inspect_datastore.ts";
import { unmigratedFolders } from "./migrate_namespace.ts";

export interface SyncRequest extends SyncLimit {
  /** By default a pull, and then a push. */
  only?: "pull" | "push";
  /** With `only: "push"`: if the provider can preview a push, and there is something in it, stop at that. */
  preview?: boolean;
}

export type Synced =
  | { mode: "sync"; filesPulled: number; filesPushed: number; errors: string[] }
  | { mode: "pull"; filesPulled: number }
  | { mode: "push"; filesPushed: number }
  | { mode: "push"; summary: PushPreview; pushed: false };

/** @throws SwampError if the datastore has no sync service, or a pull or push fails. */
export async function syncDatastore(
  workspace: Workspace,
  { only, preview, timeoutMs }: SyncRequest = {},
): Promise<Synced> {
  const store = await openDatastore(workspace);
  const remote = remoteOf(store, "nothing to sync");
  if (only === "pull") return { mode: only, filesPulled: await remote.pull({ timeoutMs }) };
  const left = await unmigratedFolders(workspace, store);
  if (left.length) {
    const where = `outside the namespace ${store.settings.namespace}`;
    throw new SwampError("validation_failed", `Not pushing while these folders lie ${where}: ${listed(left)}`, {
      hint: "Move them with swamp datastore namespace migrate --yes.",
    });
  }
  if (!only) return { mode: "sync", ...await remote.sync({ timeoutMs }), errors: [] };
  const summary = preview ? await remote.preview({ timeoutMs }) : undefined;
  if (summary && summary.total > 0) return { mode: only, summary, pushed: false };
  return { mode: only, filesPushed: await remote.push({ timeoutMs }) };
}

/** Has the provider bring its remote index to the sharded form, and gives its answer. */
export async function migrateDatastoreIndex(workspace: Workspace): Promise<unknown> {
  return await remoteOf(await openDatastore(workspace), "no index to migrate").migrateIndex();
}

function remoteOf({ remote, settings: { type } }: Datastore, lack: string): Remote {
  if (remote) return remote;
  throw new SwampError("unsupported", `The datastore ${type} has no sync service, so there is ${lack}`, {
    hint: "Its data is read and written in place. See swamp datastore status.",
  });
}
