import assert from "node:assert/strict";
import * as fc from "fast-check";
import { postgresTest, startPostgres } from "../../../integration/support/postgres.ts";
import { Sandbox } from "../../../integration/support/sandbox.ts";
import { sleep } from "../../domain/common/timers.ts";
import { connectClient } from "../postgres/connect.ts";
import { CHUNK_BYTES } from "./format.ts";
import { postgresProvider } from "./provider.ts";

const HOME = "data/@acme/thing/00000000-0000-4000-8000-000000000001";
const ITEM = `${HOME}/state`;

const version = (number: number, text: string) => ({
  [`${ITEM}/${number}/raw`]: text,
  [`${ITEM}/${number}/metadata.yaml`]: `about ${text}`,
  [`${ITEM}/latest`]: String(number),
});

/** Its repository's folder is its cache. */
class Cache extends Sandbox {
  readonly provider;
  readonly sync;

  constructor(url: string) {
    super({}, { bare: true });
    this.provider = postgresProvider({ url }, {});
    this.sync = this.provider.createSyncService!("", this.repo);
  }

  lock(options = {}) {
    return this.provider.createLock("", { lockKey: `${HOME}/.lock`, ...options });
  }

  async push(files: Record<string, string | Uint8Array | null>, marks = Object.keys(files)) {
    for (const relPath of marks) await this.sync.markDirty!({ relPath });
    for (const [path, content] of Object.entries(files)) {
      if (content !== null) this.write({ [path]: content });
      else if (this.exists(path)) Deno.removeSync(this.path(path), { recursive: true });
    }
    return await this.sync.pushChanged();
  }

  async pulled() {
    await this.sync.pullChanged();
    return Object.fromEntries(this.files().filter((path) => path[0] !== ".").map((path) => [path, this.read(path)]));
  }
}

postgresTest("the postgres datastore", async (t) => {
  await using postgres = await startPostgres();
  const step = (name: string, test: (ann: Cache, bob: Cache, url: string) => Promise<void>) =>
    t.step(name, async () => {
      const url = await postgres.database();
      using ann = new Cache(url), bob = new Cache(url);
      await test(ann, bob, url);
    });

  await step("moves only what has changed, in any size, and keeps no content that is gone", async (ann, bob, url) => {
    const sizes = [0, CHUNK_BYTES, CHUNK_BYTES + 1, 9 * CHUNK_BYTES + 5];
    const files = sizes.map((size) => [`files/${size}`, new Uint8Array(size).map((_, at) => at % 251)] as const);
    assert.equal(await ann.push({ ...Object.fromEntries(files), ...version(1, "one") }), 7);
    assert.deepEqual([await bob.sync.pullChanged(), await ann.sync.pullChanged()], [7, 0]);
    for (const [path, bytes] of files) assert.equal(Buffer.compare(Deno.readFileSync(bob.path(path)), bytes), 0);
    assert.equal(await bob.push({ ...version(2, "two"), [files[3][0]]: null }, [""]), 4);
    assert.deepEqual([await ann.sync.pullChanged(), await ann.sync.pullChanged()], [4, 0]);
    assert.equal(await postgres.sql(url, "SELECT count(*) FROM swamp_store.chunk"), "9");
  });

  await step("misses nothing of a push that began first and is slow to commit", async (ann, bob, url) => {
    using reader = new Cache(url);
    await ann.push({ "files/slow": "old" });
    const blocker = await connectClient(url);
    await blocker.query("BEGIN; SELECT FROM swamp_store.file FOR UPDATE");
    const waiting = async (count: string) => {
      while (await postgres.sql(url, "SELECT count(*) FROM pg_locks WHERE NOT granted") !== count) await sleep(10);
    };
    const slow = ann.push({ "files/slow": "new" });
    await waiting("1");
    const quick = bob.push({ "files/quick": "new" });
    await Promise.race([quick, waiting("2")]);
    await reader.pulled();
    await blocker.end();
    await Promise.all([slow, quick]);
    assert.deepEqual(await reader.pulled(), { "files/quick": "new", "files/slow": "new" });
  });

  await step("brings clones that push and pull at the same time to the same files", async (ann, bob) => {
    const expected = {};
    const changes = fc.array(fc.dictionary(fc.constantFrom("a", "b/c", "b/d", "é '%"), fc.option(fc.string())), {
      maxLength: 4,
    });
    const work = async (cache: Cache, folder: string, pushes: Record<string, string | null>[]) => {
      for (const files of pushes) {
        const own = Object.fromEntries(Object.entries(files).map(([name, text]) => [`files/${folder}/${name}`, text]));
        Object.assign(expected, own);
        await cache.push(own);
        await cache.sync.pullChanged();
      }
    };
    await fc.assert(
      fc.asyncProperty(changes, changes, async (hers, his) => {
        await Promise.all([work(ann, "ann", hers), work(bob, "bob", his)]);
        const left = Object.fromEntries(Object.entries(expected).filter(([, text]) => text !== null));
        assert.deepEqual([await ann.pulled(), await bob.pulled()], [left, left]);
      }),
      { seed: 8, numRuns: 15 },
    );
  });

  await step(
    "keeps a lock while it is renewed, and refuses the push of one whose lease ran out",
    async (ann, bob, url) => {
      await ann.lock({ ttlMs: 900 }).withLock(() =>
        assert.rejects(bob.lock({ maxWaitMs: 1200 }).acquire(), /timed out/)
      );
      await ann.lock().withLock(async () => {
        await postgres.sql(url, "UPDATE swamp_store.lock SET renewed = now() - interval '31 s'");
        await bob.lock().withLock(() => bob.push({ [`outputs/${HOME}.yaml`]: "bob" }));
        await assert.rejects(ann.push({ [`outputs/${HOME}.yaml`]: "ann" }), /lost the lock data\/@acme/);
      });
      assert.equal(await ann.sync.pushChanged(), 0);
      assert.deepEqual(await bob.pulled(), { [`outputs/${HOME}.yaml`]: "bob" });
    },
  );

  await step("lets a stale cache neither replace a version, nor undo what others did", async (ann, bob, url) => {
    await ann.push({ ...version(1, "one"), "files/gone": "old" });
    await bob.pulled();
    await ann.push({ ...version(2, "two"), ...version(3, "three"), "files/gone": null });
    await assert.rejects(bob.push(version(2, "other"), [ITEM]), /another clone's versions at .*state\/2/);
    await bob.sync.markDirty!();
    assert.deepEqual(await bob.sync.previewPush!(), { total: 3, new: 0, changed: 3, deleted: 0 });
    await bob.push(version(2, "two"), [""]);
    using late = new Cache(url);
    assert.deepEqual(await late.pulled(), { ...version(1, "one"), ...version(2, "two"), ...version(3, "three") });
  });

  await step("deletes no file that it never had, and sends no unfinished version", async (ann, bob) => {
    await ann.push(version(1, "one"));
    await ann.push({ [ITEM]: null });
    const draft = { [`${ITEM}/1/raw`]: "at work" };
    assert.equal(await bob.push(draft, [ITEM]), 0);
    assert.deepEqual([await bob.pulled(), await ann.pulled()], [draft, {}]);
  });

  await step("mends a cache that was cleared out or damaged, and deletes nothing for that", async (ann) => {
    await ann.push(version(1, "one"));
    assert.equal(await ann.push({ data: null }, [""]), 0);
    assert.deepEqual(await ann.pulled(), version(1, "one"));
    ann.write({ ".postgres/ledger.db": "rubbish".repeat(100) });
    assert.deepEqual(await ann.pulled(), version(1, "one"));
  });

  await step("notices altered content, and a database that has gone back in time", async (ann, bob, url) => {
    await ann.push(version(1, "one"));
    await postgres.sql(url, "UPDATE swamp_store.chunk SET bytes = 'eno' WHERE bytes = 'one'");
    await assert.rejects(bob.pulled(), /altered the content of .*1\/raw/);
    await postgres.sql(url, "DROP SCHEMA swamp_store CASCADE");
    using late = new Cache(url);
    await late.push({ "files/new": "new" });
    await assert.rejects(ann.pulled(), /lacks changes that this clone has seen/);
    await ann.sync.pushChanged();
    const all = { ...version(1, "one"), "files/new": "new" };
    assert.deepEqual([await ann.pulled(), await late.pulled()], [all, all]);
  });
});
