import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Disk, entry, holds, MODEL, OTHER_MODEL, refusal } from "../../../integration/support/unit.ts";
import { sha256 } from "../../domain/common/hash.ts";
import { encodeText } from "../../domain/common/text.ts";
import { readTextContent } from "../../domain/data/content.ts";
import { type DataStore, findVersion, latestVersions } from "../../domain/data/data_store.ts";
import { HeldData } from "../../domain/data/held_data.ts";

const STORES: Record<string, (disk: Disk) => DataStore> = {
  "on disk": (disk) => disk.data,
  "all held": (disk) => new HeldData(disk.data, () => true),
  "none held": (disk) => new HeldData(disk.data, () => false),
};

const put = (store: DataStore, name: string, text = "", more = {}) =>
  store.write(MODEL, entry(name, more), encodeText(text));
const text = (store: DataStore, name: string, version: number) => readTextContent(store, MODEL, { name, version });

const CONTRACT: Record<string, (store: DataStore) => Promise<void>> = {
  async "what is not there is no error"(store) {
    for (const name of ["none", "../x", "latest"]) {
      assert.deepEqual([store.versions(MODEL, name), store.metadata(MODEL, name)], [[], undefined]);
      assert.equal(await store.content(MODEL, name, 1), undefined);
      await store.remove(MODEL, name);
    }
    assert.deepEqual([store.models(), store.names(MODEL)], [[], []]);
  },
  async "a version has its size and checksum, and belongs to one model"(store) {
    const stored = await put(store, "ünï 1", "é");
    assert.deepEqual([stored.version, stored.size, stored.checksum], [1, 2, await sha256("é")]);
    assert.deepEqual(store.metadata(MODEL, "ünï 1"), stored);
    assert.deepEqual([store.models(), store.names(OTHER_MODEL)], [[MODEL], []]);
  },
  async "writes in flight together are numbered in the order of the calls"(store) {
    const contents = ["x".repeat(4_000_000), "b", "c"];
    const stored = await Promise.all(contents.map((content) => put(store, "a", content)));
    assert.deepEqual([...stored.map(({ version }) => version), store.metadata(MODEL, "a")?.version], [1, 2, 3, 3]);
  },
  async "a version does not change with the buffers of its writer or its readers"(store) {
    const buffer = encodeText("one");
    await store.write(MODEL, entry("a"), buffer);
    buffer.fill(0);
    (await store.content(MODEL, "a", 1))?.fill(0);
    assert.equal(await text(store, "a", 1), "one");
  },
  async "a bad name or another owner is refused"(store) {
    for (const name of ["", " ", "a..b", "a/b", "a\\b", "a\0", "latest", "LaTest", ".", ".lock"]) {
      await assert.rejects(put(store, name), refusal("validation_failed", JSON.stringify(name)));
      await assert.rejects(store.draft(MODEL, entry(name)), refusal("validation_failed"));
    }
    const { ownerDefinition: owner } = await put(store, "a");
    for (const other of [{ ownerRef: "other" }, { ownerType: "manual" }]) {
      const foreign = entry("a", { ownerDefinition: { ...owner, ...other } });
      await assert.rejects(store.write(MODEL, foreign, new Uint8Array()), refusal("validation_failed", '"a"'));
      await assert.rejects(store.draft(MODEL, foreign), refusal("validation_failed", '"a"'));
    }
    assert.equal((await put(store, "a", "", { ownerDefinition: { ...owner, stepName: "s" } })).version, 2);
  },
  async "a draft is seen only once it is committed, and then for good"(store) {
    const draft = await store.draft(MODEL, entry("a"));
    draft.append(encodeText("one "));
    Deno.writeTextFileSync(draft.path, "two", { append: true });
    assert.deepEqual([store.versions(MODEL, "a"), await text(store, "a", 1)], [[], undefined]);
    await store.remove(MODEL, "a", 7);
    const { size, checksum } = await draft.commit();
    draft.discard();
    assert.deepEqual([size, checksum, await text(store, "a", 1)], [7, await sha256("one two"), "one two"]);
  },
  async "a discarded draft leaves nothing, and cannot touch the next version"(store) {
    const draft = await store.draft(MODEL, entry("a"));
    draft.discard();
    assert.deepEqual(store.names(MODEL), []);
    await put(store, "a", "next");
    draft.discard();
    await assert.rejects(draft.commit(), refusal("io_error"));
    assert.deepEqual([store.versions(MODEL, "a"), await text(store, "a", 1)], [[1], "next"]);
  },
  async "the latest version follows up to five renames, and a numbered one none"(store) {
    for (let n = 0; n < 6; n++) await put(store, `n${n}`, "", { lifecycle: "deleted", renamedTo: `n${n + 1}` });
    await put(store, "n6");
    const found = [
      findVersion(store, MODEL, "n1"),
      findVersion(store, MODEL, "n0"),
      findVersion(store, MODEL, "n1", 1),
    ];
    assert.deepEqual(found.map((item) => item?.name), ["n6", undefined, "n1"]);
    assert.deepEqual(latestVersions(store, MODEL).map(({ name }) => name), ["n6"]);
  },
};

const STEPS = fc.array(
  fc.record({
    action: fc.constantFrom("write", "write", "commit", "discard", "remove one", "remove one", "remove all"),
    name: fc.constantFrom("a", "1"),
    version: fc.integer({ min: 1, max: 3 }),
  }),
  { minLength: 6, maxLength: 12 },
);

for (const [kind, open] of Object.entries(STORES)) {
  for (const [rule, check] of Object.entries(CONTRACT)) {
    Deno.test(`${kind}: ${rule}`, async () => {
      using disk = new Disk();
      await check(open(disk));
      assert.deepEqual(disk.warnings, []);
    });
  }

  Deno.test(`${kind}: any history of changes reads like a map of versions`, () =>
    holds(
      fc.asyncProperty(STEPS, async (steps) => {
        using disk = new Disk();
        const store = open(disk);
        const expected: Record<string, Map<number, string>> = { 1: new Map(), a: new Map() };
        for (const [index, { action, name, version }] of steps.entries()) {
          const chain = expected[name];
          if (action === "write" || action === "commit") chain.set(Math.max(0, ...chain.keys()) + 1, String(index));
          if (action === "remove one") chain.delete(version);
          if (action === "remove all") chain.clear();

          if (action === "write") await put(store, name, String(index));
          else if (action.startsWith("remove")) {
            await store.remove(MODEL, name, action === "remove one" ? version : undefined);
          } else {
            const draft = await store.draft(MODEL, entry(name));
            draft.append(encodeText(String(index)));
            await (action === "commit" ? draft.commit() : draft.discard());
          }

          const names = Object.keys(expected).filter((key) => expected[key].size);
          assert.deepEqual([store.names(MODEL), store.models()], [names, names.length ? [MODEL] : []]);
          assert.deepEqual(store.versions(MODEL, name), [...chain.keys()]);
          assert.equal(store.metadata(MODEL, name)?.version, [...chain.keys()].at(-1));
          for (const [number, content] of chain) assert.equal(await text(store, name, number), content);
        }
      }),
      15,
    ));
}
