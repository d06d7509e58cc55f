import { once } from "../../domain/common/values.ts";

/** Deno's `gc` is always a full collection, so fewer bytes would cost more time than moving them does. */
const COLLECT_EVERY = 24_000_000;

let spent = 0;

const collector = once(async (): Promise<() => void> => {
  const [v8, vm] = await Promise.all([import("node:v8"), import("node:vm")]);
  v8.setFlagsFromString("--expose-gc");
  return vm.runInNewContext("gc");
});

/**
 * Counts bytes that only pass through, and has their buffers freed now and then. They lie outside V8's heap, so left
 * to itself it lets some 100 MB of them pile up.
 */
export async function spend(bytes: number): Promise<void> {
  if ((spent += bytes) < COLLECT_EVERY) return;
  spent = 0;
  (await collector())();
}
