// A warm command skips the search for extension files. No change may get past it.
import assert from "node:assert/strict";
import { computing, modelFile } from "./support/fixtures.ts";
import { Sandbox } from "./support/sandbox.ts";

const SHORTCUT = ".swamp/bundles/shortcut.v1.json";

async function types(box) {
  return (await box.ok("model type search @test")).results.map(({ raw }) => raw.slice("@test/".length)).sort().join();
}

/** Runs commands until one has left a new shortcut, which it does once the last change is no longer recent. */
async function settle(box) {
  if (box.exists(SHORTCUT)) Deno.removeSync(box.path(SHORTCUT));
  for (const deadline = Date.now() + 30_000; !box.exists(SHORTCUT); await types(box)) {
    assert.ok(Date.now() < deadline, "No command left a shortcut");
  }
}

Deno.test("each kind of change to the set of files shows in the next command", async () => {
  using box = new Sandbox({
    "extensions/models/a.ts": modelFile("@test/a"),
    "extensions/models/deep/plain.ts": "export const nothing = 1;",
    "elsewhere/e.ts": modelFile("@test/e"),
  });
  Deno.symlinkSync(box.path("later"), box.path("extensions/models/link"));
  const changes = [
    ["a,b", () => box.write({ "extensions/models/deep/b.ts": modelFile("@test/b") })],
    ["a,b,c", () => box.write({ "extensions/models/deep/plain.ts": modelFile("@test/c") })],
    ["b,c,d", () => box.write({ "extensions/models/a.ts": modelFile("@test/d") })],
    ["c,d", () => Deno.removeSync(box.path("extensions/models/deep/b.ts"))],
    ["c,d,f", () => box.write({ "later/f.ts": modelFile("@test/f") })],
    ["c,d,e,f", () => box.write({ ".swamp-sources.yaml": "sources:\n  - path: elsewhere\n" })],
  ];
  for (const [expected, change] of changes) {
    await settle(box);
    change();
    assert.equal(await types(box), expected);
  }
});

Deno.test("an edited helper, a new import map or a file that hides another takes effect, and a damaged cache is harmless", async () => {
  using box = new Sandbox({
    ...computing("m", "n", 'import { n } from "lib";'),
    "deno.json": '{"imports": {"lib": "./lib/one.ts"}}',
    "lib/one.ts": "export const n = 1;",
    "lib/two.ts": 'export * from "./three";',
    "lib/three/index.ts": "export const n = 3;",
  });
  const changes = [
    [2, () => box.write({ "lib/one.ts": "export const n = 2;" })],
    [3, () => box.write({ "extensions/deno.json": '{"imports": {"lib": "../lib/two.ts"}}' })],
    [3, () => Deno.removeSync(box.path(".swamp/bundles/builds"), { recursive: true })],
    [4, () => box.write({ "lib/three.ts": "export const n = 4;" })],
    [4, () => box.write({ [SHORTCUT]: box.read(SHORTCUT).slice(0, -20) })],
    [4, () => box.write({ [SHORTCUT]: box.read(SHORTCUT).replace('"files":[', '"files":[null,') })],
  ];
  for (const [expected, change] of changes) {
    await settle(box);
    change();
    assert.equal(await box.value("m"), expected);
  }
});

Deno.test("while nothing changes, the shortcut is the answer; doctor does not take it", async () => {
  using box = new Sandbox({ "extensions/models/a.ts": modelFile("@test/a") });
  await settle(box);
  box.write({ [SHORTCUT]: box.read(SHORTCUT).replaceAll("@test/a", "@test/recalled") });
  assert.equal(await types(box), "recalled");
  await box.ok("doctor extensions");
  assert.equal(await types(box), "a");
});
