// Each check exercises a live object, and throws at the first answer that breaks the contract.
import type { JsonSchema } from "../domain/schemas/json_schema.ts";
import { BOOLEAN, FILLED_TEXT, mapOf, MAPPING, record, TEXT, textWhere } from "../domain/schemas/shapes.ts";
import { expectEqual, expectMethods, expectRejection, expectShape } from "./expectations.ts";
import type { DatastoreLock, DatastoreVerifier, SyncService } from "../domain/datastores/provider.ts";

const AMOUNT: JsonSchema = { type: "number", rule: (value: number) => value >= 0 ? undefined : "must not be negative" };
const LOCK_INFO = record({
  holder: FILLED_TEXT,
  hostname: TEXT,
  pid: { type: "integer" },
  acquiredAt: textWhere((text) => !Number.isNaN(Date.parse(text)), "must be a time in ISO 8601"),
  ttlMs: AMOUNT,
}, { nonce: TEXT });

/** Takes and frees the lock in each way there is. It must be free at the start, and is free at the end. */
export async function assertLockConformance(lock: DatastoreLock): Promise<void> {
  expectMethods("The lock", lock, ["acquire", "release", "withLock", "inspect", "forceRelease"]);
  const expectFree = async (when: string) => expectEqual(`inspect() ${when}`, await lock.inspect(), null);
  const expectHeld = async (when: string) => expectShape(`inspect() ${when}`, await lock.inspect(), LOCK_INFO);
  await expectFree("at the start");
  try {
    await lock.acquire();
    await expectHeld("after acquire()");
    await lock.release();
    await expectFree("after release()");
    await lock.release();

    expectEqual(
      "The result of withLock()",
      await lock.withLock(() => expectHeld("inside withLock()").then(() => 7)),
      7,
    );
    await expectFree("after withLock()");
    await expectRejection("withLock() of failing work", () => lock.withLock(() => Promise.reject(new Error("failed"))));
    await expectFree("after withLock() of failing work");

    await lock.acquire();
    expectEqual("forceRelease() with another nonce", await lock.forceRelease(crypto.randomUUID()), false);
    await expectHeld("after forceRelease() with another nonce");
    const nonce = (await lock.inspect())?.nonce;
    if (nonce === undefined) return;
    expectEqual("forceRelease() with the lock's nonce", await lock.forceRelease(nonce), true);
    await expectFree("after forceRelease()");
  } finally {
    // Also stops a heartbeat, which would outlive the test.
    await lock.release();
  }
}

/** An unhealthy datastore conforms too, if it says so in the right shape. */
export async function assertVerifierConformance(verifier: DatastoreVerifier): Promise<void> {
  expectMethods("The verifier", verifier, ["verify"]);
  const health = record({ healthy: BOOLEAN, message: TEXT, latencyMs: AMOUNT, datastoreType: FILLED_TEXT }, {
    details: MAPPING,
  });
  expectShape("verify()", await verifier.verify(), health);
}

/** Pulls and pushes for real, so give it a cache and a remote that are the test's own. */
export async function assertSyncServiceConformance(service: SyncService): Promise<void> {
  expectMethods("The sync service", service, ["pullChanged", "pushChanged"]);
  const expectCount = (what: string, files: number | void) => expectShape(what, files ?? 0, AMOUNT);
  expectCount("pullChanged()", await service.pullChanged());
  await service.markDirty?.();
  expectCount("pushChanged()", await service.pushChanged());

  const capabilities = service.capabilities?.() ?? {};
  expectShape("capabilities()", capabilities, mapOf(BOOLEAN));
  if (capabilities.twoPhaseSync) {
    expectMethods("A sync service with twoPhaseSync", service, ["preparePush", "commitPush"]);
    expectCount("commitPush()", await service.commitPush?.(await service.preparePush?.()));
  }
  if (capabilities.lazyHydration) expectMethods("A sync service with lazyHydration", service, ["hydrateFile"]);
  if (capabilities.previewPush) {
    expectMethods("A sync service with previewPush", service, ["previewPush"]);
    const preview = record({ total: AMOUNT, new: AMOUNT, changed: AMOUNT, deleted: AMOUNT });
    expectShape("previewPush()", await service.previewPush?.(), preview);
  }
}
