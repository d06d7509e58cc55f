// A method that writes many items.
import assert from "node:assert/strict";
import { definition, modelFile } from "./support/fixtures.ts";
import { Sandbox } from "./support/sandbox.ts";

const boxWith = (fill: string) =>
  new Sandbox({ "extensions/models/m.ts": modelFile("@test/m", { fill }), ...definition("@test/m", "m") });

Deno.test("writes in flight together are listed and dated in the order of the calls", async () => {
  using box = boxWith(`async (_, { writeResource }) => {
    await Promise.all(Array.from({ length: 300 }, (_, n) => writeResource("state", "i" + n, { pad: "x".repeat(n % 7 ? 1 : 5000) })));
  }`);
  const names = (await box.ok("model method run m fill")).dataArtifacts.map(({ name }) => name);
  assert.deepEqual(names, Array.from({ length: 300 }, (_, n) => `i${n}`));
  const [home] = box.files(".swamp/data").filter((path) => path.endsWith("/i0/latest"));
  const times = names.map((name) =>
    /createdAt: (.*)/.exec(box.read(home.replace("i0/latest", `${name}/1/metadata.yaml`)))[1]
  );
  assert.deepEqual(times, times.toSorted());
});

Deno.test("a long series needs few descriptors, and lets timers run", async () => {
  using box = boxWith(`async (_, { writeResource }) => {
    let hasRun = false;
    setTimeout(() => hasRun = true);
    for (let n = 0; n < 700; n++) await writeResource("state", "i" + n, { n });
    return { dataHandles: [await writeResource("state", "last", { hasRun })] };
  }`);
  await box.ok("model type describe @test/m");
  const { code, stdout, stderr } = await box.shell("ulimit -n 32; swamp model method run m fill --json");
  assert.equal(code, 0, stderr);
  assert.deepEqual(JSON.parse(stdout).dataArtifacts[0].attributes, { hasRun: true });
});
