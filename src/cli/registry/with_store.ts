import type { RegistryStore } from "../../domain/registry/hosted.ts";
import { openRegistryStore } from "../../wiring/registry_store.ts";
import type { Call } from "../kit/call.ts";
import { required } from "./options.ts";

/** Works on the registry that `--dir` names. */
export async function withStore<T>(
  call: Call,
  work: (store: RegistryStore) => T | Promise<T>,
  options?: { create: boolean },
): Promise<T> {
  const store = openRegistryStore(required(call, "dir"), options);
  try {
    return await work(store);
  } finally {
    store[Symbol.dispose]();
  }
}
