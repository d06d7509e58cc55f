// The kit's own vault and datastore pass each check, and fail it once a member is broken.
import assert from "node:assert/strict";
import { z } from "zod";
import * as kit from "./mod.ts";

const newVault = () => kit.createVaultTestContext({ withAnnotations: true }).vault;
const newLock = () => kit.createDatastoreTestContext().provider.createLock("");
const nothing = () => Promise.resolve();

Deno.test("a vault is left as it was found, unless cleanup is off", async () => {
  const { vault, getStoredSecrets, getOperationsByMethod } = kit.createVaultTestContext({
    secrets: { mine: "kept" },
    withAnnotations: true,
  });
  await kit.assertVaultConformance(vault);
  await kit.assertVaultAnnotationConformance(vault);
  assert.deepEqual([getStoredSecrets(), getOperationsByMethod("delete").length], [{ mine: "kept" }, 4]);
  await kit.assertVaultConformance(vault, { keyPrefix: "ci-", cleanup: false });
  assert.equal((await vault.list()).filter((key) => key.startsWith("ci-")).length, 2);
});

Deno.test("a broken vault is caught", async () => {
  const vault = newVault();
  const lenient = kit.createVaultTestContext({ throwOnMissing: false }).vault;
  await assert.rejects(kit.assertVaultConformance(lenient), /missing key must reject/);
  await assert.rejects(kit.assertVaultConformance({ ...vault, list: () => Promise.resolve([]) }), /list\(\)/);
  await assert.rejects(
    kit.assertVaultConformance({ ...vault, put: (key, value) => vault.put(key, value.split("\n")[0]) }),
    /second put/,
  );
  await assert.rejects(
    kit.assertVaultAnnotationConformance({ ...vault, deleteAnnotation: nothing }),
    /deleteAnnotation/,
  );
  await assert.rejects(kit.assertVaultAnnotationConformance(lenient as never), /lacks getAnnotation/);
  assert.deepEqual(await vault.list(), []);
});

Deno.test("annotations merge, and lose labels, without changing", () => {
  const first = kit.createVaultAnnotation({ notes: "n", labels: { a: "1" } });
  const { updatedAt: _, ...data } = first.merge({ url: "u", labels: { b: "2" } }).removeLabels(["a"]).toData();
  assert.deepEqual([data, first.labels], [{ url: "u", notes: "n", labels: { b: "2" } }, { a: "1" }]);
  assert.deepEqual([first.isEmpty(), kit.createVaultAnnotation().isEmpty()], [false, true]);
});

Deno.test("the kit's datastore conforms, and records what it is asked", async () => {
  const { provider, isLockHeld, getLockOperations, getSyncOperations } = kit.createDatastoreTestContext({
    withSyncService: true,
    healthResult: { healthy: false },
  });
  await provider.createLock("", { lockKey: "model" }).acquire();
  await assert.rejects(provider.createLock("", { lockKey: "model" }).acquire(), /model lock/);
  await kit.assertLockConformance(provider.createLock(""));
  await kit.assertVerifierConformance(provider.createVerifier());
  await kit.assertSyncServiceConformance(provider.createSyncService?.("", "") ?? assert.fail());
  assert.deepEqual([isLockHeld(), getLockOperations()[0].lockKey], [true, "model"]);
  assert.deepEqual(getSyncOperations().map(({ method }) => method), ["pullChanged", "markDirty", "pushChanged"]);
  await assert.rejects(kit.createDatastoreTestContext({ lockAcquireFails: true }).provider.createLock("").acquire());
});

Deno.test("a broken lock, verifier or sync service is caught", async () => {
  const lock = newLock();
  await assert.rejects(kit.assertLockConformance({ ...newLock(), release: nothing }), /after release\(\)/);
  const leaking: kit.DatastoreLock["withLock"] = (work) =>
    lock.acquire().then(work).then((result) => lock.release().then(() => result));
  await assert.rejects(kit.assertLockConformance({ ...lock, withLock: leaking }), /after withLock\(\) of failing/);
  await assert.rejects(kit.assertLockConformance({ ...lock, forceRelease: () => Promise.resolve(true) }), /nonce/);
  assert.equal(await lock.inspect(), null);

  const verify = () => Promise.resolve({ healthy: "yes" } as never);
  await assert.rejects(kit.assertVerifierConformance({ verify }), /latencyMs[^]*healthy|healthy[^]*latencyMs/);
  const boasting = { pullChanged: nothing, pushChanged: nothing, capabilities: () => ({ twoPhaseSync: true }) };
  await assert.rejects(kit.assertSyncServiceConformance(boasting), /lacks preparePush/);
});

Deno.test("an export is judged as the loader would, and its schema by the configs", () => {
  const good = {
    type: "@acme/jar",
    name: "Jar",
    description: "A jar",
    configSchema: z.object({ lid: z.string() }),
    createProvider: newVault,
  };
  const configs = { validConfigs: [{ lid: "on" }], invalidConfigs: [{}] };
  kit.assertDatastoreExportConformance(good, configs);
  kit.assertVaultAnnotationExportConformance(good, configs);
  assert.throws(() => kit.assertVaultExportConformance({ ...good, type: "Jar" }, configs), /vault\.type/);
  assert.throws(
    () => kit.assertVaultExportConformance(good, { validConfigs: [{}], invalidConfigs: [{ lid: "" }] }),
    /refuses \{\} \(lid: [^]*accepts \{"lid":""\}/,
  );
  const plain = { ...good, createProvider: () => kit.createVaultTestContext().vault };
  assert.throws(() => kit.assertVaultAnnotationExportConformance(plain, configs), /lacks listAnnotations/);
});
