import assert from "node:assert/strict";
import { Sandbox } from "./support/sandbox.ts";

const FOLDER = "extensions/models/acme/notes";

/** Runs the commands that `model type new` names, as a user would paste them. */
async function followAdvice(box: Sandbox, type: string, env = {}) {
  const { code, stdout, stderr } = await box.run(`model type new ${type}`, { env });
  assert.deepEqual([code, stderr], [0, ""]);
  const commands = stdout.match(/^ {2}swamp .*/gm)!;
  assert.equal(commands.length, 4);
  const done = await box.shell(`set -e\n${commands.join("\n")}`, { env });
  assert.equal(done.code, 0, done.stdout + done.stderr);
  assert.match(done.stdout, /2 passed[^]*Nothing was uploaded/);
}

Deno.test("a new type runs, passes its test and packs, with an empty cache and no package to be had", async () => {
  using box = new Sandbox({ "todo.md": "" });
  await followAdvice(box, "@acme/notes", { DENO_DIR: box.path("../deno"), NPM_CONFIG_REGISTRY: "http://127.0.0.1:2" });
  box.write({ "later.md": "" });
  const { dataArtifacts } = await box.ok("model method run acme-notes list --input suffix=.md");
  assert.deepEqual(dataArtifacts[0].attributes, { names: ["later.md", "todo.md"], added: ["later.md"] });

  const plain = await box.spawn(Deno.execPath(), ["test", "-A", FOLDER]).done;
  assert.match(plain.stdout, /2 passed/, plain.stderr);
});

Deno.test("a second type follows the project's format and folders, whatever its name", async () => {
  using box = new Sandbox({
    ".swamp.yaml": "modelsDir: my types\n",
    "deno.json": JSON.stringify({ fmt: { singleQuote: true, useTabs: true } }),
  });
  await box.ok("model type new @acme/load");
  await followAdvice(box, "@acme/load/smoke-test");
  assert.match(box.read("my types/acme/load/smoke-test/model.ts"), /^\ttype: '@acme\/load\/smoke-test'/m);
});

Deno.test("a name longer than a line still gives code in format, and a model's name that is allowed", async () => {
  using box = new Sandbox();
  await followAdvice(box, `@acme/${"long-".repeat(16)}name`);
});

Deno.test("a name that is bad or taken, or a file in the way, changes nothing", async () => {
  using box = new Sandbox({
    [`${FOLDER}/README.md`]: "Mine",
    "extensions/models/old.ts": `export const model = { type: "@acme/old", version: "2026.01.01.1", methods: {} };`,
    "../elsewhere/keep": "",
  });
  Deno.symlinkSync(box.path("../elsewhere"), box.path("extensions/models/linked"));
  const before = box.files("extensions");
  for (
    const [type, reason] of Object.entries({
      "notes": /no extension name/,
      "@acme/../up": /no extension name/,
      "@acme/_lib": /folder named _lib/,
      "@swamp/worker": /reserved/,
      "@acme/old": /type @acme\/old exists/,
      "@acme/notes": /notes\/README.md exists/,
      "@linked/notes": /outside/,
    })
  ) assert.match((await box.fails(`model type new ${type}`)).error, reason);
  assert.deepEqual([box.files("extensions"), box.files("../elsewhere")], [before, ["../elsewhere/keep"]]);
  assert.equal(box.read(`${FOLDER}/README.md`), "Mine");
});

Deno.test("extension test resolves the kit and the import map, and fails with a test or without any", async () => {
  using box = new Sandbox({
    "deno.json": JSON.stringify({ imports: { "@/": "./shared/", zod: "npm:zod@4" } }),
    "shared/size.ts": "export const size = 3;",
    "manifest.yaml": `{ manifestVersion: 1, name: "@acme/a", version: "2026.01.01.1", models: [a.ts] }`,
    "extensions/models/a.ts": `export * from "./_lib/save.ts";`,
    "extensions/models/_lib/save.ts": `import { z } from "zod"; import { size } from "@/size.ts";
      export const save = (context) => context.writeResource("s", "main", { size: z.number().parse(size) });`,
  });
  assert.match((await box.fails("extension test manifest.yaml")).error, /No file of manifest.yaml has a test/);

  box.write({
    "extensions/models/_lib/save_test.ts": `import assert from "node:assert/strict";
      import { createModelTestContext } from "@swamp/swamp/testing";
      import { save } from "./save.ts";
      Deno.test("saves", async () => {
        const { context, getWrittenResources } = createModelTestContext();
        await save(context);
        assert.equal(getWrittenResources()[0].data.size, 3);
        assert.equal(context.createCelEnvironment().evaluate("1 < 2"), true);
      });`,
  });
  const before = box.files();
  const { status, files } = await box.ok("extension test manifest.yaml");
  assert.deepEqual([status, files, box.files()], ["passed", ["extensions/models/_lib/save_test.ts"], before]);

  box.write({ "shared/size.ts": "export const size = 4;" });
  const { code, out } = await box.run("extension test manifest.yaml --json");
  assert.deepEqual([code, out.status], [1, "failed"]);
  assert.match(out.output, /4 !== 3[^]*save_test.ts:7/);
});

Deno.test("a repository whose path looks like a pattern is tested and held to the format all the same", async () => {
  using box = new Sandbox({ "why?/.swamp.yaml": "repoVersion: 1\n" }, { bare: true });
  const [options, manifest] = [{ cwd: "why?" }, `${FOLDER}/manifest.yaml`];
  await box.ok("model type new @acme/notes", options);
  assert.match((await box.run(`extension test ${manifest}`, options)).stdout, /2 passed/);
  box.write({ [`why?/${FOLDER}/model.ts`]: `${box.read(`why?/${FOLDER}/model.ts`)}export   const x=1\n` });
  assert.equal((await box.run(`extension fmt ${manifest} --check`, options)).code, 1);
});
