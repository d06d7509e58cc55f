import assert from "node:assert/strict";
import { toYaml } from "../src/domain/files/to_yaml.ts";
import { definition, modelFile } from "./support/fixtures.ts";
import { startShop, V1, V2 } from "./support/published.ts";
import { PROJECT } from "./support/sandbox.ts";

const TRUSTING = { ".swamp.yaml": "trustedCollectives: [acme]\n" };
const HOME = ".swamp/pulled-extensions";
const answering = (type: string, value: unknown) => ({
  "models/m.ts": modelFile(type, { run: `(_, context) => save(context, { value: ${value} })` }),
});
const eventsIn = (stderr: string) =>
  Array.from(stderr.matchAll(/^auto-resolve: (.*)$/gm), ([, one]) => JSON.parse(one));

Deno.test("parallel steps share one pull, and a clone gets the lockfile's version", async () => {
  await using shop = await startShop();
  await shop.publish("@acme/cloud", answering("@acme/cloud/disk", 1));
  const steps = ["a", "b", "c"].map((name) => (
    { name, task: { type: "model_method", modelType: "@acme/cloud/disk", modelName: name, methodName: "run" } }
  ));
  using box = shop.user({
    ...TRUSTING,
    ...definition("@acme/cloud/disk", "mine"),
    "workflows/workflow-all.yaml": toYaml({ id: crypto.randomUUID(), name: "all", jobs: [{ name: "main", steps }] }),
  });
  await box.ok("model type search");
  assert.equal(shop.requests.length, 0);
  const { out, stderr } = await box.run("workflow run all --json");
  assert.equal(out.status, "succeeded", stderr);
  assert.deepEqual(eventsIn(stderr).map(({ status }) => status), ["searching", "installing", "installed"]);

  await shop.publish("@acme/cloud", answering("@acme/cloud/disk", 2), { version: V2 });
  const { lock } = box;
  Deno.removeSync(box.path(".swamp"), { recursive: true });
  assert.deepEqual(await Promise.all([box.value("mine"), box.value("mine")]), [1, 1]);
  assert.deepEqual([box.lock, lock["@acme/cloud"].version], [lock, V1]);
});

Deno.test("a vault type is pulled too, by a search where no name fits", async () => {
  await using shop = await startShop();
  const vault = `export const vault = { type: "@acme/jar", name: "Jar", description: "A jar", createProvider: (name) =>
    ({ get() {}, put() {}, list: () => [], getName: () => name }) };`;
  await shop.publish("@acme/jam-jars", { "vaults/jar.ts": vault });
  using box = shop.user(TRUSTING);
  await box.ok("vault create @acme/jar main");
  assert.deepEqual(Object.keys(box.lock), ["@acme/jam-jars"]);
});

Deno.test("a type that cannot be pulled stays unknown, and the reason is told", async () => {
  await using shop = await startShop();
  await shop.publish("@acme/early", undefined, { channel: "rc" });
  await shop.publish("@acme/here", { "files/a": "", "files/b": "" });
  using box = shop.user({ ...TRUSTING, "extensions/models/m.ts": 'export const model = { type: "@acme/broken" };' });
  const reasonFor = async (type: string) => {
    const { code, merged, err } = await box.stream(`model create ${type} mine`);
    assert.deepEqual([code, err.code, merged.status], [1, "unknown_model_type", "failed"]);
    return merged.reason;
  };
  assert.equal(await reasonFor("@other/thing"), "collective_not_trusted");
  assert.equal(await reasonFor("@acme/broken"), "local_source_failed");
  assert.equal(shop.requests.length, 0);
  assert.equal(await reasonFor("@acme/nothing"), "not_found");
  assert.equal(await reasonFor("@acme/early"), "no_stable_version");
  await box.pull("@acme/here");
  assert.equal(await reasonFor("@acme/here"), "already_installed");
  Deno.removeSync(box.path(`${HOME}/@acme/here/files/a`));
  assert.equal(await reasonFor("@acme/here"), "truncated");
  shop.intercept = () => new Response("down", { status: 503 });
  assert.equal(await reasonFor("@acme/early"), "network_error");
});

Deno.test("under the sandbox, what is pulled is never run with the user's rights", async () => {
  await using shop = await startShop();
  using box = shop.user({ ".swamp.yaml": "trustedCollectives: [acme]\ndefaultDriver: sandbox\n" });
  const head = `try { Deno.writeTextFileSync(${JSON.stringify(box.path("../ran"))}, ""); } catch { /* Confined. */ }`;
  await shop.publish("@acme/nosy", { "models/m.ts": modelFile("@acme/nosy", {}, { head }) });
  const { merged, stderr } = await box.stream("model create @acme/nosy mine");
  assert.deepEqual([merged.modelsRegistered, merged.name, box.exists("../ran")], [1, "mine", false], stderr);
});

Deno.test("a clone pulls the type of its datastore, and can install it by hand while it is missing", async () => {
  await using shop = await startShop();
  const shelf = Deno.readTextFileSync(`${PROJECT}/integration/support/shelf.ts`).replace("@test/shelf", "@acme/shelf");
  await shop.publish("@acme/shelf", { "datastores/shelf.ts": shelf });
  using box = shop.user(definition("command/shell", "hello", "methods: {execute: {arguments: {run: echo hi}}}\n"));
  const datastore = { type: "@acme/shelf", config: { remote: box.home } };
  const clone = (trustedCollectives: string[]) => {
    box.write({ ".swamp.yaml": JSON.stringify({ trustedCollectives, datastore }), ".swamp/any": "" });
    Deno.removeSync(box.path(".swamp"), { recursive: true });
  };
  clone([]);
  const refused = await box.run("data search");
  assert.match(refused.stderr, /extension trust add acme[^]*Unknown datastore type: @acme\/shelf/);
  assert.deepEqual([refused.code, shop.requests.length], [1, 0]);
  await box.pull("@acme/shelf");
  clone([]);
  assert.equal((await box.run("extension install")).code, 0);
  await box.ok("data search");

  clone(["acme"]);
  const { out, stderr } = await box.run("model method run hello execute --json");
  assert.deepEqual([out.status, eventsIn(stderr).at(-1)?.status], ["succeeded", "installed"], stderr);
  assert.notDeepEqual(box.files(`${box.home}/files/data`), []);
  clone(["acme"]);
  const { documents } = await box.stream("model create command/shell other");
  assert.deepEqual(documents.map(({ status, name }) => status ?? name), [
    "searching",
    "installing",
    "installed",
    "other",
  ]);
});
