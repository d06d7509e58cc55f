import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Sandbox } from "../../../integration/support/sandbox.ts";
import { sha256 } from "../../domain/common/hash.ts";
import { SqliteRegistryStore } from "./sqlite_store.ts";

const uploadOf = (id, name = "@a/b") => ({ id, tokenId: "t", name, version: "1", announced: "", checksum: null });
const RELEASE = { version: "1", channel: "stable", publishedAt: "", publishedBy: "", yankedAt: null, yankReason: null };

Deno.test("uploads expire, and are swept with what a crash left", async () => {
  using sandbox = new Sandbox({ "uploads/left.partial": "" }, { bare: true });
  let ahead = 0;
  using store = new SqliteRegistryStore(sandbox.repo, true, () => Date.now() + ahead);
  for (const id of ["filled", "empty"]) store.addUpload(uploadOf(id));
  assert.ok(await store.fillUpload("filled", [new Uint8Array(1)]));
  store.sweep();
  assert.deepEqual(sandbox.files("uploads"), ["uploads/filled", "uploads/left.partial"]);
  ahead = 16 * 60_000;
  assert.deepEqual([store.uploads({ id: "filled" }), await store.fillUpload("empty", [])], [[], false]);
  store.sweep();
  ahead = 0;
  assert.deepEqual([sandbox.files("uploads"), store.uploads({ id: "empty" })], [[], []]);
});

Deno.test("an upload that breaks off leaves nothing, and no release is kept without its archive", async () => {
  using sandbox = new Sandbox({}, { bare: true });
  using store = new SqliteRegistryStore(sandbox.repo, true);
  store.addUpload(uploadOf("u"));
  const broken = (function* () {
    yield new Uint8Array(9);
    throw new Error("gone");
  })();
  await assert.rejects(store.fillUpload("u", broken), /gone/);
  assert.throws(() => store.atomically(() => store.addRelease(uploadOf("u"), { ...RELEASE, checksum: "c" }, {}, {})));
  assert.deepEqual([sandbox.files("uploads"), store.releases("@a/b")], [[], []]);
});

Deno.test("whatever its name and its chunks, a release reads back as it was given", async () => {
  using sandbox = new Sandbox({}, { bare: true });
  using store = new SqliteRegistryStore(sandbox.repo, true);
  let runs = 0;
  const property = fc.asyncProperty(
    fc.string({ unit: "grapheme" }),
    fc.array(fc.uint8Array()),
    async (text, chunks) => {
      const [upload, bytes] = [uploadOf(`u${++runs}`, `../${runs} ${text}`), new Uint8Array(Buffer.concat(chunks))];
      store.addUpload(upload);
      await store.fillUpload(upload.id, chunks);
      const [{ checksum }] = store.uploads({ id: upload.id });
      assert.equal(checksum, await sha256(bytes));
      store.atomically(() => store.addRelease(upload, { ...RELEASE, checksum }, { skills: [text] }, {}));
      assert.deepEqual(await new Response(store.archive(checksum).read()).bytes(), bytes);
      assert.deepEqual(store.metadata(upload.name, "1"), { skills: [text] });
    },
  );
  await fc.assert(property, { seed: 6, numRuns: 25 });
});
