// Old code never runs: not by way of an import that is hard to see, nor of an edit that meets a build.
import assert from "node:assert/strict";
import { computing, definition } from "./support/fixtures.ts";
import { Sandbox } from "./support/sandbox.ts";
import { serve } from "./support/servers.ts";

const LIB = "extensions/models/_lib";
const exporting = (value) => `export const value = "${value}";`;

Deno.test("a file is watched however a call of import or require names it", async () => {
  const calls = {
    either: 'import(Deno.pid < 0 ? "./_lib/never.ts" : "./_lib/barrel.ts")',
    cast: 'import("./_lib/real.ts" as string)',
    guessed: 'import((Deno.pid < 0 ? "./_lib/never" : "./_lib/real"))',
    mapped: 'import(Deno.pid < 0 ? "lib/never.ts" : "lib/real.ts")',
    required: 'import("./_lib/old.cjs").then((module) => module.default)',
  };
  using box = new Sandbox({
    ...Object.assign({}, ...Object.entries(calls).map(([name, call]) => computing(name, `(await ${call}).value`))),
    "deno.json": JSON.stringify({ imports: { "lib/": `./${LIB}/` } }),
    [`${LIB}/never.ts`]: exporting("never"),
    [`${LIB}/barrel.ts`]: 'export * from "./real.ts";',
    [`${LIB}/old.cjs`]: 'exports.value = module.require("./real.ts").value;',
  });
  for (const value of ["old", "new", undefined, "back"]) {
    if (value) box.write({ [`${LIB}/real.ts`]: exporting(value) });
    else Deno.removeSync(box.path(`${LIB}/real.ts`));
    for (const name of Object.keys(calls)) {
      if (value) assert.equal(await box.value(name), value, name);
      else await box.fails(`model method run ${name} run`);
    }
  }
});

Deno.test("a file is watched whatever stands before the call that names it", async () => {
  const call = 'const { value } = await import(Deno.pid < 0 ? "./_lib/never.ts" : "./_lib/real.ts");';
  const before = {
    comment: "/**\n * doc */\n",
    template: "const list = `\n* two`;\n",
    division: "const half = [4][0]! / 2; ",
    huge: `const text = "${"a\\n".repeat(6e6)}";\n`,
  };
  for (const [name, text] of Object.entries(before)) {
    using box = new Sandbox({ ...computing(name, "value", text + call), [`${LIB}/never.ts`]: exporting("never") });
    for (const value of ["old", "newer"]) {
      box.write({ [`${LIB}/real.ts`]: exporting(value) });
      assert.equal(await box.value(name), value, name);
    }
  }
});

Deno.test("text that looks like the bundler's note of a module does not have a file built again", async () => {
  using box = new Sandbox(computing("m", "text.length", "const text = `\n// /etc/passwd\n`;"));
  await box.value("m");
  const builds = box.files(".swamp/bundles/builds");
  await box.value("m");
  assert.deepEqual([builds.length > 0, box.files(".swamp/bundles/builds")], [true, builds]);
});

Deno.test("a call in a string or a comment imports nothing", async () => {
  await using server = serve(() => new Response("", { status: 404 }));
  using box = new Sandbox({
    ...computing("m", `'require("./_lib/far.ts")'.length`, 'const n = 1; // once: import("./_lib/far.ts")'),
    [`${LIB}/far.ts`]: `import "${server.url}/far.js";`,
  });
  assert.deepEqual([await box.value("m"), server.requests], [24, []]);
});

/** A model that imports a helper, and a remote module whose download gives the moment for an edit within the build. */
function editedWhileBuilt(edit: Record<string, string>) {
  const server = serve(() => {
    box.write(edit);
    return new Response("export const far = 1;", { headers: { "content-type": "text/javascript" } });
  });
  const head =
    `import { value } from "./_lib/helper.ts"; import { far } from "${server.url}/${crypto.randomUUID()}.js";`;
  const box = new Sandbox({
    ...computing("m", "far && value", head),
    [`${LIB}/helper.ts`]: exporting("first"),
    [`${LIB}/deep.ts`]: exporting("deep"),
  });
  return { server, box };
}

for (const [what, text] of Object.entries({ "an edit": exporting("undone"), "a broken edit": "const (((" })) {
  Deno.test(`${what} that a build has met, and that is then undone, leaves no trace`, async () => {
    const made = editedWhileBuilt({ [`${LIB}/helper.ts`]: text });
    await using _server = made.server;
    using box = made.box;
    // The helper is known, and hashed before the build, only if the index has seen it.
    const source = box.read("extensions/models/m.ts");
    box.write(computing("m", "value", 'import { value } from "./_lib/helper.ts";'));
    assert.equal(await box.value("m"), "first");
    box.write({ "extensions/models/m.ts": source });
    await box.ok("model type search");
    assert.equal(box.read(`${LIB}/helper.ts`), text);
    box.write({ [`${LIB}/helper.ts`]: exporting("first") });
    assert.equal(await box.value("m"), "first");
  });
}

Deno.test("an import that a helper gains during a build is watched", async () => {
  const made = editedWhileBuilt({ [`${LIB}/helper.ts`]: 'export * from "./deep.ts";' });
  await using _server = made.server;
  using box = made.box;
  assert.equal(await box.value("m"), "deep");
  box.write({ [`${LIB}/deep.ts`]: exporting("deeper") });
  assert.equal(await box.value("m"), "deeper");
});

Deno.test("a check whose file threw for want of a variable guards the very next run that has it", async () => {
  using box = new Sandbox({
    ...definition("command/shell", "sh"),
    "extensions/models/guard.ts": `if (!Deno.env.get("POLICY")) throw new Error("no policy");
      const guard = { description: "", execute: () => ({ pass: false, errors: ["forbidden"] }) };
      export const extension = { type: "command/shell", methods: [], checks: [{ guard }] };`,
  });
  const line = "model method run sh execute --input run=true";
  assert.match((await box.run(line)).warnings.join(), /no policy/);
  assert.match((await box.fails(line, { env: { POLICY: "1" } })).error, /forbidden/);
});
