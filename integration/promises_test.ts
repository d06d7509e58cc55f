// What an earlier release offered or wrote, every later one keeps.
import assert from "node:assert/strict";
import { promised, PROMISES } from "../scripts/promises.ts";
import { FINISHED_RUN, SUSPENDED_RUN, thaw } from "./support/frozen.ts";

for (const [kind, current] of Object.entries(PROMISES)) {
  Deno.test(`none of the promised ${kind} is gone`, async () => {
    const [before, now] = [promised(kind), new Set(await current())];
    assert.ok(before.length > 100);
    assert.deepEqual(before.filter((fact) => !now.has(fact)), []);
  });
}

const names = (items, key = "name") => items.map((item) => item[key]).sort();

Deno.test("all that is in the frozen repository is read", async () => {
  using box = thaw();
  const ok = async (command) => {
    const { code, stderr, out } = await box.run(`${command} --json`);
    assert.deepEqual([code, stderr], [0, ""], command);
    return out;
  };
  assert.deepEqual(names((await ok("model search")).results), ["counter", "greeter", "shell"]);
  const { problems, versionsChecked } = await ok("data verify");
  assert.deepEqual([problems, versionsChecked], [
    [],
    box.files(".swamp/data").filter((f) => f.endsWith("/raw")).length,
  ]);
  assert.deepEqual(names((await ok("data versions counter main")).versions, "version"), [1, 2, 3]);
  assert.equal((await ok("data get counter main --version 2")).content.n, 2);
  assert.equal((await ok("data get counter note")).content, "Counted to 3, déjà\n", "by way of the rename");
  assert.equal((await ok("data get counter note --version 1")).content, "Counted to 1, déjà\n");
  assert.deepEqual(names((await ok("data query attributes.greeting=='hello\\x20world'")).results, "modelName"), [
    "greeter",
  ]);
  const outputs = (await ok("model output search")).results;
  assert.deepEqual(names(outputs, "status"), ["failed", ...Array(7).fill("succeeded")]);
  assert.match(JSON.stringify(await ok("model output logs shell")), /packed v2/);
  const runs = (await ok("workflow history search")).results;
  assert.deepEqual(runs.map(({ runId, status }) => [runId.slice(0, 8), status]), [
    [SUSPENDED_RUN, "suspended"],
    [FINISHED_RUN, "succeeded"],
  ]);
  assert.match(JSON.stringify(await ok(`workflow history logs ${FINISHED_RUN}`)), /sent v1 after packed v1/);
  assert.match((await ok("report get @swamp/method-summary --model greeter")).markdown, /greet/);
  assert.equal((await ok("vault read-secret main TOKEN --yes")).value, "test-only-secret");
  assert.match(JSON.stringify(await ok("vault inspect main TOKEN")), /For tests/);
  assert.deepEqual((await ok("workflow trigger get release")).effective.inputs, { tag: "nightly" });
  assert.deepEqual(names((await ok("extension list")).extensions), ["@acme/greeter"]);
  // No registry answers, so this holds only while the pulled files match the lockfile's checksum.
  assert.match((await box.run("extension install --json")).stdout, /"up_to_date"/);
});

const CHECKOUTS = {
  "as it was written": undefined,
  "checked out with git's autocrlf": (name, text) => name.startsWith(".swamp/") ? text : text.replaceAll("\n", "\r\n"),
};

for (const [how, save] of Object.entries(CHECKOUTS)) {
  Deno.test(`work goes on in the frozen repository, ${how}`, async () => {
    using box = thaw(save);
    await box.ok("workflow approve release gate");
    const { id, status } = await box.ok("workflow resume release");
    assert.deepEqual([id.slice(0, 8), status], [SUSPENDED_RUN, "succeeded"]);
    const sent = await box.ok("data get sender result");
    assert.deepEqual([sent.version, sent.content.stdout], [2, "sent v2 after packed v2 with 16 characters"]);
    await box.ok("model method run counter add");
    const counted = await box.ok("data get counter main");
    assert.deepEqual([counted.version, counted.content.n], [4, 4]);
    const [greeted] = (await box.ok("model method run greeter greet")).dataArtifacts;
    assert.equal(greeted.attributes.greeting, "hello world");
    assert.deepEqual((await box.ok("data verify")).problems, []);
  });
}
