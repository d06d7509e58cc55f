import { resolve } from "pathe";
import type { RegistryStore } from "../domain/registry/hosted.ts";
import { SqliteRegistryStore } from "../infrastructure/registry/sqlite_store.ts";

/** @throws SwampError if the folder holds no registry and none is to be made, or one that cannot be used. */
export function openRegistryStore(folder: string, { create = false } = {}): RegistryStore {
  return new SqliteRegistryStore(resolve(folder), create);
}
