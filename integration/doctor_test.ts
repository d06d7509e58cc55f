import assert from "node:assert/strict";
import { basename } from "pathe";
import type { ExtensionDiagnosis } from "../src/libswamp/mod.ts";
import { modelFile } from "./support/fixtures.ts";
import { Sandbox } from "./support/sandbox.ts";

const LOCKFILE = "extensions/models/upstream_extensions.json";
const PULLED = ".swamp/pulled-extensions/@them/kit";

function statuses({ registries }: ExtensionDiagnosis): string[] {
  return Object.values(registries).map(({ registry, status }) => `${registry} ${status}`);
}

Deno.test("a repository without extensions passes", async () => {
  using box = new Sandbox();
  const found: ExtensionDiagnosis = await box.ok("doctor extensions");
  assert.deepEqual(statuses(found), ["model pass", "vault pass", "datastore pass", "report pass"]);
  assert.ok(box.exists(found.denoPath));
  assert.match((await box.fails("doctor extensions --dry-run")).error, /--repair/);
});

Deno.test("each broken file fails its own kind, with its reason", async () => {
  using box = new Sandbox({
    "extensions/models/good.ts": modelFile("@acme/good"),
    "extensions/reports/syntax.ts": "export const report = { name: ;",
    "extensions/drivers/half.ts": 'export const driver = { type: "@acme/half", name: "", description: "" };',
  });
  const { code, out } = await box.run("doctor extensions --json");
  const { aggregates: [local], sourceDetails, healthySources } = (out as ExtensionDiagnosis).aggregateState;
  assert.deepEqual([code, out.overallStatus, healthySources], [1, "fail", 1]);
  assert.deepEqual(statuses(out), ["model pass", "vault pass", "driver fail", "datastore pass", "report fail"]);
  assert.deepEqual(sourceDetails.map(({ stateTag }) => stateTag), ["Indexed", "ValidationFailed", "BundleBuildFailed"]);
  assert.deepEqual([local.name, local.sourceCount, local.stateDistribution.Indexed], ["@local/repo", 3, 1]);

  const { stdout } = await box.run("doctor extensions");
  assert.match(stdout, /✗ extensions\/drivers\/half\.ts\n.*createDriver/);
  assert.doesNotMatch(stdout, /good\.ts/);
  assert.match((await box.run("doctor extensions --verbose")).stdout, /✓ extensions\/models\/good\.ts/);
});

Deno.test("an unchanged file is imported again, whatever the index says", async () => {
  const head = 'if (Deno.env.get("OFFLINE")) throw new Error("no database here");';
  using box = new Sandbox({ "extensions/models/moody.ts": modelFile("@acme/moody", {}, { head }) });
  await box.ok("model type search");
  const { out } = await box.run("doctor extensions --json", { env: { OFFLINE: "1" } });
  assert.match(out.aggregateState.sourceDetails[0].lastError, /no database here/);
});

Deno.test("collisions, and pulled files that differ from the lockfile, warn without failing", async () => {
  using box = new Sandbox({
    "extensions/models/a.ts": modelFile("@acme/twin", { run: "() => {}" }),
    "extensions/models/more.ts": `import { z } from "zod"; export const extension =
      { type: "@acme/twin", methods: [{ run: { description: "", arguments: z.object({}), execute() {} } }] };`,
    [`${PULLED}/models/b.ts`]: modelFile("@acme/twin"),
    [`${PULLED}/notes.txt`]: "",
    [LOCKFILE]: JSON.stringify({
      "@them/kit": { version: "2026.01.02.3", files: [`${PULLED}/models/b.ts`, `${PULLED}/README.md`] },
    }),
  });
  const found: ExtensionDiagnosis = await box.ok("doctor extensions");
  assert.deepEqual(found.warnings.map(({ category, sourcePath }) => `${category} ${basename(sourcePath)}`), [
    "collision more.ts",
    "shadowed b.ts",
    "missing kit",
  ]);
  assert.deepEqual(found.orphanFiles, [{ extensionName: "@them/kit", path: `${PULLED}/notes.txt` }]);
  const { name, version, origin } = found.aggregateState.aggregates[1];
  assert.deepEqual([name, version, origin], ["@them/kit", "2026.01.02.3", "pulled"]);
});

Deno.test("--repair removes orphaned bundles, and only when told to", async () => {
  const [kept, orphan] = [".swamp/bundles/e9c5c01e/kept.js", ".swamp/bundles/e9c5c01e/gone.js"];
  using box = new Sandbox({ "extensions/models/kept.ts": modelFile("@acme/kept"), [orphan]: "" });
  const plan = await box.ok("doctor extensions --repair --dry-run");
  assert.deepEqual([plan.repairReport.mode, plan.repairReport.operations[0].path], ["dry-run", orphan]);
  assert.match((await box.run("doctor extensions --repair")).stderr, /--yes/);

  box.write({ [LOCKFILE]: "{ broken", [`${PULLED}/models/b.ts`]: "" });
  assert.match((await box.fails("doctor extensions --repair")).error, /Nothing was removed/);
  assert.ok(box.exists(orphan));

  box.write({ [LOCKFILE]: JSON.stringify({ "@them/kit": { files: [`${PULLED}/models/b.ts`] } }) });
  const { repairReport, aggregateState } = await box.ok("doctor extensions --repair -y");
  assert.deepEqual([repairReport.mode, repairReport.evictedFileCount, aggregateState.bundleOrphans], [
    "applied",
    1,
    [],
  ]);
  assert.deepEqual([box.exists(kept), box.exists(orphan)], [true, false]);
});
