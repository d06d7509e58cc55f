import type { DatastoreCode, DatastoreTypeInfo } from "../domain/datastores/datastore.ts";
import { FILESYSTEM } from "../domain/datastores/settings.ts";

/**
 * The datastore types that need no extension. But for the filesystem, each is treated just like one: it has a `config`,
 * a cache, and the provider's locks and sync service.
 */
export const BUILT_IN_DATASTORES: (DatastoreTypeInfo & { load(): Promise<DatastoreCode> })[] = [{
  type: FILESYSTEM,
  name: "Filesystem",
  description: "A folder on this machine or a shared disk; by default .swamp/",
  async load() {
    const { filesystemProvider } = await import("../infrastructure/datastores/filesystem_provider.ts");
    return { createProvider: ({ path }) => filesystemProvider(String(path)) };
  },
}, {
  type: "postgres",
  name: "PostgreSQL",
  description: "A database that a team shares, with a cache on each machine",
  async load() {
    const { postgresProvider } = await import("../infrastructure/postgres_store/provider.ts");
    return { createProvider: (config) => postgresProvider(config, Deno.env.toObject()) };
  },
}];
