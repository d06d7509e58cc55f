// Fifty processes at once. The default of 60 s for a lock is raised, since a test machine may be very busy.
import assert from "node:assert/strict";
import { openWorkspace } from "../src/wiring/folder_workspace.ts";
import { openHost } from "../src/wiring/host.ts";
import { definition, modelFile, vaultFile } from "./support/fixtures.ts";
import { Sandbox } from "./support/sandbox.ts";

const FIFTY = Array.from({ length: 50 }, (_, index) => index + 1);

Deno.test("fifty first runs of one model, with every cache cold, each see the one before", async () => {
  const add =
    `async ({ who }, context) => save(context, { all: [...(await context.readResource("main"))?.all ?? [], who] })`;
  using box = new Sandbox({ "extensions/models/m.ts": modelFile("@test/m", { add }), ...definition("@test/m", "m") });
  const env = { XDG_CACHE_HOME: `${box.root}/cache`, DENO_DIR: `${box.root}/deno`, SWAMP_LOCK_TIMEOUT_MS: "300000" };
  const runs = await Promise.all(FIFTY.map((who) => box.ok(`model method run m add --input who:json=${who}`, { env })));
  const { content: { all }, version } = await box.ok("data get m main");
  assert.deepEqual([version, all.toSorted((a, b) => a - b)], [50, FIFTY]);
  runs.forEach(({ dataArtifacts: [{ path, attributes }] }, index) => {
    const place = all.indexOf(index + 1) + 1;
    assert.deepEqual([path.split("/").at(-1), attributes.all], [String(place), all.slice(0, place)]);
  });
  assert.equal(box.files(".swamp/outputs").filter((path) => path.endsWith(".yaml")).length, 50);
  assert.deepEqual((await box.ok("data verify")).problems, []);
});

Deno.test("fifty first puts into one vault lose no secret and no line of the trail", async () => {
  using box = new Sandbox(vaultFile("v"));
  const keyOf = (who: number) => who > 40 ? "SHARED" : `K${who}`;
  await Promise.all(FIFTY.map((who) => box.ok(`vault put v ${keyOf(who)}=value-${who} --force`)));
  const { vaults } = openWorkspace(openHost(), box.repo);
  const own = FIFTY.slice(0, 40);
  assert.deepEqual(await Promise.all(own.map((who) => vaults.get("v", keyOf(who)))), own.map((who) => `value-${who}`));
  assert.match(await vaults.get("v", "SHARED"), /^value-(4[1-9]|50)$/);
  const trail = box.files(".swamp/audit").flatMap((path) => box.read(path).trimEnd().split("\n"));
  assert.deepEqual(trail.map((line) => JSON.parse(line).secretKey).sort(), FIFTY.map(keyOf).sort());
});
