// Definitions as they are edited, renamed and broken, and the arguments that reach a method from them.
import assert from "node:assert/strict";
import { definition, modelFile } from "./support/fixtures.ts";
import { Sandbox } from "./support/sandbox.ts";

const TYPE = {
  "extensions/models/m.ts": modelFile("@test/m", {}, {
    more: `globalArguments: G, methods: {
      show: { description: "", arguments: z.object({}), execute: (_, context) => save(context, context.globalArgs) },
      take: { description: "", arguments: G, execute: (args, context) => save(context, args) } }`,
    head:
      "const G = z.object({ host: z.string(), wait: z.number().transform((seconds) => seconds * 1000).optional() });",
  }),
};
const seen = async (box, line) => (await box.ok(`model method run ${line}`)).dataArtifacts[0].attributes;

Deno.test("global arguments given to a direct run hold for that run alone, unless the model was made by one", async () => {
  using box = new Sandbox({ ...TYPE, ...definition("@test/m", "m", "globalArguments: {host: stored}") });
  const hosts = [
    ["m show", "stored"],
    ["@test/m show m --input host=once", "once"],
    ["m show --last-evaluated", "stored"],
    ["@test/m show made --input host=a", "a"],
    ["@test/m show made --input host=b --last-evaluated", "b"],
    ["made show", "b"],
  ];
  for (const [line, host] of hosts) assert.equal((await seen(box, line)).host, host, line);
});

Deno.test("a schema that serves for the global and the method's arguments transforms a value once", async () => {
  using box = new Sandbox({ ...TYPE, ...definition("@test/m", "m", "globalArguments: {host: h, wait: 5}") });
  assert.deepEqual([(await seen(box, "m show")).wait, (await seen(box, "m take")).wait], [5000, 5000]);
});

Deno.test("the evaluated copy follows a rename, by hand or by edit, and goes with the model", async () => {
  const file = "models/@test/m/n.yaml";
  using box = new Sandbox({ ...TYPE, ...definition("@test/m", "m", "globalArguments: {host: first}") });
  await box.ok("model evaluate m");
  await box.ok("model edit m", { stdin: "name: n\nversion: 1\nglobalArguments: {host: second}" });
  assert.equal((await seen(box, "n show --last-evaluated")).host, "first");
  box.write({ [file]: box.read(file).replace("name: n", "name: o") });
  assert.equal((await box.ok("model method run o show --last-evaluated")).modelName, "o");
  await box.ok("model delete o --force");
  assert.deepEqual(box.files().filter((path) => path.endsWith(".yaml")), [".swamp.yaml"]);
});

Deno.test("a broken definition is named once, and can be replaced through stdin", async () => {
  using box = new Sandbox(definition("command/shell", "bad", "tags: a: b\n"));
  const [, id] = /^id: (.*)/m.exec(box.read("models/command/shell/bad.yaml"));
  assert.equal((await box.run("model get bad")).stderr.match(/bad\.yaml:5:\d+/g).length, 1);
  assert.equal((await box.run("model validate bad --json")).out.modelId, id);
  await box.ok("model edit bad", { stdin: "name: bad\nversion: 2" });
  assert.partialDeepStrictEqual(await box.ok("model get bad"), { id, type: "command/shell", version: 2 });
});

Deno.test("a slip in a command's words or in --repo-dir gets the next step", async () => {
  using box = new Sandbox();
  assert.match((await box.fails("model run sh", { code: 2 })).error, /"swamp model method run"/);
  assert.match((await box.fails("model type search --repo-dir typo")).error, /typo.*swamp repo init/);
});

Deno.test("create saves defaults, but none that a transform has made or changed", async () => {
  const more = `globalArguments: z.object({
    host: z.string(), port: z.number().default(80), zones: z.string().default("a,b").transform((text) => text.split(",")),
    path: z.string().default("p").transform((text) => "/" + text),
  }).transform((all) => ({ ...all, url: all.host + ":" + all.port + all.path })),`;
  const run = "(args, context) => save(context, { value: [context.globalArgs.url, context.globalArgs.zones] })";
  using box = new Sandbox({ "extensions/models/m.ts": modelFile("@test/m", { run }, { more }) });
  await box.ok("model create @test/m m --global-arg host=h");
  assert.deepEqual((await box.ok("model get m")).globalArguments, { host: "h", port: 80 });
  assert.deepEqual(await box.value("m"), ["h:80/p", ["a", "b"]]);
});

Deno.test("a copied definition fails validation, and deleting it leaves what is the original's", async () => {
  using box = new Sandbox(definition("command/shell", "one", "methods: {execute: {arguments: {run: echo one}}}\n"));
  const original = box.read("models/command/shell/one.yaml");
  await box.ok("model method run one execute");
  const before = box.files();
  const problem = async (name) => (await box.run(`model validate ${name} --json`)).out.validations[0].error;
  box.write({ "models/two.yaml": original.replace("name: one", "name: two") });
  assert.match(await problem("two"), /^id: .*one\.yaml/);
  assert.equal((await box.fails("model method run two execute --last-evaluated")).code, "no_evaluated_definition");
  await box.ok("model evaluate two");
  const { out, stderr } = await box.run("model delete two --json");
  assert.deepEqual([out.dataDeleted, out.outputsDeleted, box.files()], [false, 0, before]);
  assert.match(stderr, /one\.yaml has the same id/);

  const id = crypto.randomUUID();
  box.write({ "models/two.yaml": original.replace(/^id: .*/m, `id: ${id}`) });
  assert.match(await problem("one"), /^name: .*two\.yaml/);
  assert.equal((await box.ok(`model delete ${id}`)).dataDeleted, false);

  // A link to a file is no copy of it.
  Deno.symlinkSync("command/shell/one.yaml", box.path("models/a.yaml"));
  assert.equal(await problem("one"), undefined);
  assert.equal((await box.ok("model delete one --force")).dataDeleted, true);
});

Deno.test("a workflow that does not load still guards the models that it names", async () => {
  using box = new Sandbox({
    ...definition("command/shell", "web-1"),
    ...definition("command/shell", "web"),
    "workflows/workflow-w.yaml": "name: w\njobs: [{steps: [{task: {modelIdOrName: web-1",
  });
  assert.match((await box.fails("model delete web-1 --force")).error, /workflow-w\.yaml.*does not load/);
  await box.ok("model delete web");
});
