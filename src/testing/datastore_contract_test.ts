import assert from "node:assert/strict";
import { postgresTest, startPostgres } from "../../integration/support/postgres.ts";
import { Sandbox } from "../../integration/support/sandbox.ts";
import { datastore as shelf } from "../../integration/support/shelf.ts";
import type { DatastoreProvider } from "../domain/datastores/provider.ts";
import { BUILT_IN_DATASTORES } from "../wiring/datastore_types.ts";
import { assertDatastoreConformance } from "./datastore_contract.ts";

/** For each built-in type, the config of an empty store. */
const CONFIGS: Record<string, (cleanup: AsyncDisposableStack) => Promise<Record<string, unknown>>> = {
  filesystem: (cleanup) => Promise.resolve({ path: cleanup.use(new Sandbox()).home }),
  postgres: async (cleanup) => ({ url: cleanup.use(await startPostgres()).url }),
};

for (const { type, load } of BUILT_IN_DATASTORES) {
  (type === "postgres" ? postgresTest : Deno.test)(`the built-in datastore ${type} keeps the contract`, async () => {
    await using cleanup = new AsyncDisposableStack();
    const [code, config] = [await load(), await CONFIGS[type](cleanup)];
    await assertDatastoreConformance(() => code.createProvider(config));
  });
}

Deno.test("a remote that syncs keeps the contract", async () => {
  using box = new Sandbox();
  await assertDatastoreConformance(() => shelf.createProvider({ remote: box.home, twoPhase: true }));
});

const BREACHES: [RegExp, (sound: DatastoreProvider) => Partial<DatastoreProvider>][] = [
  [/another clone sees in a lock/, (sound) => {
    const own = crypto.randomUUID();
    return { createLock: (path, options) => sound.createLock(path, { lockKey: `${own}/${options?.lockKey}` }) };
  }],
  [/for another repository must reject/, () => ({ registerNamespace: async () => {} })],
  [/after a change without a path/, (sound) => ({
    createSyncService(repo, cache) {
      const service = sound.createSyncService!(repo, cache);
      return { ...service, markDirty: async (options) => void (options && await service.markDirty!(options)) };
    },
  })],
];

Deno.test("the contract names what a provider gets wrong", async () => {
  for (const [message, breach] of BREACHES) {
    using box = new Sandbox();
    const sound = shelf.createProvider({ remote: box.home });
    await assert.rejects(assertDatastoreConformance(() => ({ ...sound, ...breach(sound) })), message);
  }
});
