// The contract of a whole datastore, as two clones on two machines would meet it.
import { dirname } from "pathe";
import { concatBytes, encodeText } from "../domain/common/text.ts";
import { defined } from "../domain/common/values.ts";
import { modelLockKey } from "../domain/datastores/locks.ts";
import type { DatastoreLock, DatastoreProvider, SyncService } from "../domain/datastores/provider.ts";
import {
  assertLockConformance,
  assertSyncServiceConformance,
  assertVerifierConformance,
} from "./datastore_conformance.ts";
import { expectEqual, expectMethods, expectRejection } from "./expectations.ts";

const MODEL = { type: "@contract/thing", id: "00000000-0000-4000-8000-000000000001" };
const ENTRY = `data/${MODEL.type}/${MODEL.id}/state`;
const RECORD = `outputs/${MODEL.type}/run/it's 100% "réel".yaml`;
const EVERY_BYTE = Uint8Array.from({ length: 256 }, (_, byte) => byte);

/**
 * Holds a datastore to all that swamp relies on, and throws at the first breach. Each call of `connect` must give a new
 * provider for one store that is healthy, empty and the test's own. What is written there is left there.
 */
export async function assertDatastoreConformance(
  connect: () => DatastoreProvider | Promise<DatastoreProvider>,
): Promise<void> {
  const scratch = Deno.makeTempDirSync({ prefix: "swamp-contract-" });
  const clone = async (namespace?: string): Promise<Clone> =>
    new Clone(await connect(), `${scratch}/${crypto.randomUUID()}`, namespace);
  try {
    const [ann, bob] = [await clone(), await clone()];
    await assertVerifierConformance(ann.provider.createVerifier());
    expectEqual("verify().healthy", (await ann.provider.createVerifier().verify()).healthy, true);
    await checkLocks(ann, bob);
    if (ann.provider.registerNamespace) await checkRegister(ann, bob);
    if (!ann.provider.createSyncService) return;
    await assertSyncServiceConformance((await clone()).service());
    await checkSync(ann, bob, await clone());
    if (!ann.service().capabilities?.().namespacedSync) return;
    await checkSync(await clone("one"), await clone("one"), await clone("one"));
    const outsider = await clone("two");
    await outsider.pull();
    Deno.mkdirSync(outsider.at(""), { recursive: true });
    expectEqual("The files that another namespace pulls", outsider.has(`../one/${ENTRY}/latest`), false);
  } finally {
    Deno.removeSync(scratch, { recursive: true });
  }
}

async function checkLocks(ann: Clone, bob: Clone): Promise<void> {
  const keys = [undefined, modelLockKey(MODEL), modelLockKey(MODEL, "one")];
  for (const [index, key] of keys.entries()) {
    await assertLockConformance(ann.lock(key));
    await ann.lock(key).withLock(async () => {
      expectEqual("The pid that another clone sees in a lock", (await bob.lock(key).inspect())?.pid, Deno.pid);
      await expectRejection("Taking a lock that another clone holds", () => bob.lock(key).withLock(async () => {}));
      await bob.lock(keys[(index + 1) % keys.length]).withLock(async () => {});
    });
  }
  const [ousted, successor] = [ann.lock(), bob.lock()];
  await ousted.acquire();
  const nonce = (await successor.inspect())?.nonce;
  if (nonce === undefined) return await ousted.release();
  await successor.forceRelease(nonce);
  await successor.withLock(async () => {
    await ousted.release();
    expectEqual("Whether a lock is held after its former holder's release()", await successor.inspect() !== null, true);
  });
}

async function checkRegister(ann: Clone, bob: Clone): Promise<void> {
  const claim = async ({ provider, address }: Clone, repoId: string): Promise<void> =>
    await provider.registerNamespace?.(address, "one", repoId);
  await claim(ann, "first");
  await claim(bob, "first");
  await expectRejection("registerNamespace() for another repository", () => claim(bob, "second"));
  expectMethods("A provider with registerNamespace", bob.provider, ["listNamespaces"]);
  expectEqual("listNamespaces()", await bob.provider.listNamespaces?.(bob.address), ["one"]);
}

/** Changes are marked as swamp marks them: an entry by its folder, a record by its file, a bulk change by no path. */
async function checkSync(ann: Clone, bob: Clone, latecomer: Clone): Promise<void> {
  const first = {
    [`${ENTRY}/1/raw`]: EVERY_BYTE,
    [`${ENTRY}/1/metadata.yaml`]: "version: 1",
    [`${ENTRY}/latest`]: "1",
  };
  await ann.change([ENTRY, RECORD], { ...first, [RECORD]: "running" });
  await bob.expect("after the first push", { ...first, [RECORD]: "running" });

  // `latest` keeps its size, and may well keep its time.
  const second = { [`${ENTRY}/2/raw`]: "", [`${ENTRY}/2/metadata.yaml`]: "version: 2", [`${ENTRY}/latest`]: "2" };
  await bob.change([ENTRY], second, { inTwoPhases: true });
  await ann.expect("after a second version", { ...first, ...second, [RECORD]: "running" });

  // Another process, or a parallel step, may be at work in the same cache.
  const unpushed = { [`data/${MODEL.type}/${crypto.randomUUID()}/state/1/raw`]: "at work" };
  bob.write(unpushed);
  await bob.expect("that it has yet to push", unpushed);

  const bulk = { "files/large": concatBytes(Array(1200).fill(EVERY_BYTE)) };
  await ann.change([""], bulk);
  await bob.expect("after a change without a path", bulk);

  const gone = { [`${ENTRY}/1/raw`]: null, [`${ENTRY}/1/metadata.yaml`]: null, [RECORD]: null };
  await bob.change([`${ENTRY}/1`, RECORD], { [`${ENTRY}/1`]: null, [RECORD]: null });
  await latecomer.expect("after a deletion", { ...second, ...bulk, ...gone });
}

/** Paths from the namespace's folder. `null` is a file that is not there. */
type Files = Record<string, string | Uint8Array | null>;

class Clone {
  readonly address: string;
  #service?: SyncService;

  constructor(
    readonly provider: DatastoreProvider,
    private readonly repo: string,
    private readonly namespace?: string,
  ) {
    expectMethods("The provider", provider, ["resolveDatastorePath", "createLock", "createVerifier"]);
    Deno.mkdirSync(`${repo}/cache`, { recursive: true });
    this.address = provider.resolveDatastorePath(repo);
  }

  lock(lockKey?: string): DatastoreLock {
    return this.provider.createLock(this.address, defined({ lockKey, maxWaitMs: 300, retryIntervalMs: 50 }));
  }

  service(): SyncService {
    return this.#service ??= this.provider.createSyncService!(this.repo, `${this.repo}/cache`);
  }

  async pull(): Promise<void> {
    await this.service().pullChanged(defined({ namespace: this.namespace }));
  }

  write(files: Files): void {
    for (const [path, content] of Object.entries(files)) {
      Deno.mkdirSync(dirname(this.at(path)), { recursive: true });
      if (content === null) Deno.removeSync(this.at(path), { recursive: true });
      else Deno.writeFileSync(this.at(path), bytesOf(content));
    }
  }

  async change(marks: string[], files: Files, { inTwoPhases = false } = {}): Promise<void> {
    const [service, options] = [this.service(), defined({ namespace: this.namespace })];
    await this.pull();
    for (const path of marks) await service.markDirty?.(path ? { relPath: this.#relative(path) } : undefined);
    this.write(files);
    const splits = inTwoPhases && service.capabilities?.().twoPhaseSync;
    const prepared = splits && await service.preparePush?.(options);
    await this.lock().withLock(async () =>
      await (splits ? service.commitPush?.(prepared, options) : service.pushChanged(options))
    );
  }

  async expect(when: string, files: Files): Promise<void> {
    await this.pull();
    for (const [path, content] of Object.entries(files)) {
      expectEqual(`Whether a pull leaves a clone with ${path} ${when}`, this.has(path), content !== null);
      const isSame = content === null || Deno.readFileSync(this.at(path)).join() === bytesOf(content).join();
      expectEqual(`Whether ${path} has its content ${when}`, isSame, true);
    }
  }

  has(path: string): boolean {
    try {
      return Deno.statSync(this.at(path)).isFile;
    } catch (error) {
      if (error instanceof Deno.errors.NotFound) return false;
      throw error;
    }
  }

  #relative(path: string): string {
    return this.namespace ? `${this.namespace}/${path}` : path;
  }

  at(path: string): string {
    return `${this.repo}/cache/${this.#relative(path)}`;
  }
}

function bytesOf(content: string | Uint8Array): Uint8Array {
  return typeof content === "string" ? encodeText(content) : content;
}
