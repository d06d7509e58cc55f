import { matchesQuery } from "../../domain/common/text.ts";
import {
  askProvider,
  type Datastore,
  type Datastores,
  type DatastoreTypeInfo,
} from "../../domain/datastores/datastore.ts";
import { messageOf } from "../../domain/common/errors.ts";
import { within } from "../../domain/common/timers.ts";
import type { DatastoreHealth } from "../../domain/datastores/provider.ts";
import { FILESYSTEM } from "../../domain/datastores/settings.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";

const VERIFY_MS = 60_000;

type Health = Pick<DatastoreHealth, "healthy" | "message" | "latencyMs">;

export interface DatastoreStatus extends Health {
  type: string;
  /** For the filesystem alone. */
  path?: string;
  namespace?: string;
  directories: readonly string[];
  exclude?: string[];
}

export interface Compaction {
  walPagesTotal: number;
  walPagesCheckpointed: number;
  dbBytesReclaimed: number;
  vacuumSkipped: boolean;
}

/** @throws SwampError if its settings are malformed, or its type is unknown. */
export async function openDatastore(workspace: Workspace): Promise<Datastore> {
  return await (await workspace.datastores()).open();
}

/** An unhealthy datastore is a result, not an error. */
export async function datastoreStatus(workspace: Workspace): Promise<DatastoreStatus> {
  const store = await openDatastore(workspace);
  const { type, namespace, directories, exclude } = store.settings;
  const path = type === FILESYSTEM ? store.address : undefined;
  return { type, path, namespace, ...await healthOf(store), directories, exclude };
}

/** A verifier that throws, or never answers, has found the store unhealthy. */
export async function healthOf({ provider, settings: { type } }: Datastore): Promise<Health> {
  const start = performance.now();
  const unhealthy = (message: string): Health => ({
    healthy: false,
    message,
    latencyMs: Math.round(performance.now() - start),
  });
  const asked = askProvider(type, "check itself", async () => {
    const { healthy, message, latencyMs } = await provider.createVerifier().verify();
    return { healthy, message, latencyMs };
  }).catch((error) => unhealthy(messageOf(error)));
  return await within(VERIFY_MS, asked) ?? unhealthy(`${type} gave no answer within ${VERIFY_MS} ms`);
}

export async function searchDatastoreTypes(
  datastores: Pick<Datastores, "types">,
  query = "",
): Promise<{ query: string; results: DatastoreTypeInfo[] }> {
  return { query, results: (await datastores.types()).filter((info) => matchesQuery(query, Object.values(info))) };
}

/** Shrinks the index of the data. It keeps no write-ahead log, so there are never pages of one to count. */
export async function compactDatastore(workspace: Workspace): Promise<Compaction> {
  const { locks, data } = await openDatastore(workspace);
  const dbBytesReclaimed = await locks.withGlobal(() => data.compactIndex());
  return { walPagesTotal: 0, walPagesCheckpointed: 0, dbBytesReclaimed, vacuumSkipped: false };
}
