// Finding extension files, keeping their index current, and what a broken one does.
import assert from "node:assert/strict";
import { fnv1a } from "../src/domain/common/hash.ts";
import { computing, definition, modelFile } from "./support/fixtures.ts";
import { Sandbox } from "./support/sandbox.ts";

const giving = (type, value) => modelFile(type, { run: `(_, context) => save(context, { value: "${value}" })` });

async function types(box, options?) {
  const { out, warnings } = await box.run("model type search @test --json", options);
  return { types: out.results.map(({ raw }) => raw), warnings };
}

const BROKEN = {
  syntax: ["\nexport const model = { type: ;", /syntax\.ts:2:\d+/],
  missing: ['\n\nimport "./absent.ts";\nexport const model = {};', /absent\.ts.*missing\.ts:3:8/],
  bare: ['import "left-pad";\nexport const model = {};', /left-pad.*npm:.*bare\.ts:1:8/],
  unexported: ['import { no } from "./_lib/a.ts";\nexport const model = no;', /"no".*unexported\.ts:1:10/],
  percent: ['import "./_lib/100%.ts"; import "./%00%ff.ts";\nexport const model = {};', /100%.*not found/],
  "scoped/m": ["export const model = {};", /scoped\/deno\.json: "http:\/\/\[" is neither/],
  helper: ['import "./_lib/bad.ts";\nexport const model = {};', /_lib\/bad\.ts:1:\d+/],
  throws: ['type T = 1;\n\nthrow new Error("no token");\nexport const model = {};', /no token.*throws\.ts:3:7/],
  exits: ["Deno.exit(3);\nexport const model = {};", /exit code 3/],
  waits: ["await new Promise(() => {});\nexport const model = {};", /never finishes/],
  number: ["export const model = 7;", /expected object, got 7/],
  fields: ['export const model = { type: "x", version: "1", methods: { a: {} } };', /type.*version.*methods\.a/],
  getter: ['export const model = { get type() { throw new Error("sly"); } };', /sly/],
  orphan: ['export const extension = { type: "@test/none", methods: [] };', /@test\/none/],
};

Deno.test("each broken file is named with its reason, cold and warm, and affects only itself", async () => {
  using box = new Sandbox({
    ...Object.fromEntries(Object.entries(BROKEN).map(([name, [text]]) => [`extensions/models/${name}.ts`, text])),
    ...computing("good", "a", 'import { a } from "./_lib/a.ts";'),
    "extensions/models/_lib/a.ts": "export const a = 1;",
    "extensions/models/_lib/bad.ts": "export const = 1;",
    "extensions/models/scoped/deno.json": '{"scopes": {"http://[": {}}}',
  });
  const cold = await types(box);
  assert.deepEqual(cold.types, ["@test/good"]);
  assert.equal(cold.warnings.length, Object.keys(BROKEN).length, cold.warnings.join("\n"));
  for (const [name, [, reason]] of Object.entries(BROKEN)) {
    assert.match(cold.warnings.find((line) => line.startsWith(`extensions/models/${name}.ts: `)), reason);
  }
  assert.deepEqual(await types(box), cold);
  assert.equal(await box.value("good"), 1);
  assert.equal((await box.run("model type search --json --quiet")).stderr, "");
});

Deno.test("a file that never stops computing is given up once, and later commands do not wait for it", async () => {
  const spin = 'Deno.writeTextFileSync("tries", "x", { append: true }); for (;;);\nexport const model = {};';
  using box = new Sandbox({ "extensions/models/a.ts": spin, ...computing("good", "1") });
  assert.deepEqual((await types(box)).warnings, ["extensions/models/a.ts: its import did not finish within 10 s"]);
  assert.equal(await box.value("good"), 1);
  assert.deepEqual((await types(box)).types, ["@test/good"]);
  assert.equal(box.read("tries"), "x");
});

const SHARED = 'import { shared } from "./_lib/shared.ts";';
const NEIGHBOURS = {
  "ends the process later": ["setTimeout(() => Deno.exit(4), 20);", "await new Promise((go) => setTimeout(go, 200));"],
  "spins later": ["setTimeout(() => { for (;;); }, 20);", "await new Promise((go) => setTimeout(go, 200));"],
  "changes a shared object": [
    `${SHARED} shared.taken = true;`,
    `${SHARED} if (shared.taken) throw new Error("taken");`,
  ],
  "changes the folder": ['Deno.chdir("..");', 'Deno.statSync(".swamp.yaml");'],
};

for (const [deed, [culprit, victim]] of Object.entries(NEIGHBOURS)) {
  Deno.test(`a file that ${deed} does not fail the next`, async () => {
    using box = new Sandbox({
      ...computing("a", "1", culprit),
      ...computing("b", "1", victim),
      "extensions/models/_lib/shared.ts": "export const shared = {};",
    });
    const found = await types(box);
    assert.ok(found.types.includes("@test/b"), found.warnings.join("\n"));
  });
}

Deno.test("many broken files share a second process, unless they fail because of each other", async () => {
  const many = (head) => Object.assign({}, ...Array.from({ length: 12 }, (_, n) => computing(`m${n}`, "1", head)));
  using box = new Sandbox(many('Deno.writeTextFileSync("pids", Deno.pid + " ", { append: true }); throw "broken";'));
  assert.equal((await types(box)).warnings.length, 12);
  assert.equal(new Set(box.read("pids").trim().split(" ")).size, 2);

  box.write(many('if (globalThis.taken) throw "taken"; globalThis.taken = true;'));
  assert.equal((await types(box)).types.length, 12);
});

Deno.test("a file that throws is imported again without a new build, unless its bundle is gone", async () => {
  using box = new Sandbox(computing("m", "1", 'if (!Deno.env.get("TOKEN")) throw new Error("set TOKEN");'));
  const builds = () => box.files(".swamp/bundles/builds");
  const [cold, built] = [await types(box), builds()];
  assert.deepEqual([await types(box), builds()], [cold, built]);
  Deno.removeSync(box.path(".swamp/bundles/builds"), { recursive: true });
  assert.deepEqual(await types(box), cold);

  const rebuilt = builds();
  assert.deepEqual([(await types(box, { env: { TOKEN: "1" } })).types, builds()], [["@test/m"], rebuilt]);
});

Deno.test("a file that throws for want of a variable works once that is set", async () => {
  using box = new Sandbox(computing("m", "1", 'if (!Deno.env.get("TOKEN")) throw new Error("set TOKEN");'));
  assert.match((await box.fails("model method run m run")).error, /set TOKEN/);
  assert.equal(await box.value("m", { env: { TOKEN: "1" } }), 1);
  assert.match((await box.fails("model method run m run")).error, /set TOKEN/);
});

Deno.test("an edit takes effect whatever its size and time, and old code never runs after a broken one", async () => {
  const deep = "extensions/models/_lib/deep.ts";
  using box = new Sandbox({
    ...computing("m", "n", 'import { n } from "./_lib/near.ts";'),
    "extensions/models/_lib/near.ts": 'export * from "./deep.ts";',
  });
  for (const n of [1, 2, ";", 3]) {
    box.write({ [deep]: `export const n = ${n};` });
    Deno.utimeSync(box.path(deep), 1e9, 1e9);
    if (n === ";") assert.match((await box.fails("model method run m run")).error, /deep\.ts:1:18/);
    else assert.equal(await box.value("m"), n);
  }
  Deno.removeSync(box.path(deep));
  assert.match((await box.fails("model method run m run")).error, /deep\.ts/);
  box.write({ [deep]: "export const n = 4;" });
  assert.equal(await box.value("m"), 4);
});

Deno.test("a warm command imports only the type that it uses, and a search none", async () => {
  const noting = (name) => computing(name, "1", `Deno.writeTextFileSync("seen", "${name}", { append: true });`);
  using box = new Sandbox({ ...noting("a"), ...noting("b"), "extensions/models/helper.ts": "Deno.exit(1);" });
  await types(box);
  box.write({ seen: "" });
  for (const light of ["--help", "version", "help", "model type search"]) await box.run(light);
  await box.value("b");
  assert.equal(box.read("seen"), "b");

  Deno.renameSync(box.path("extensions/models/a.ts"), box.path("extensions/models/a_test.ts"));
  assert.deepEqual(await types(box), { types: ["@test/b"], warnings: [] });
});

Deno.test("no damage to the cache has to be mended by hand", async () => {
  using box = new Sandbox(computing("m", "1"));
  const cached = (ending) => box.files(".swamp/bundles").filter((path) => path.endsWith(ending));
  const damages = [
    () => cached(".js").forEach((path) => Deno.removeSync(box.path(path))),
    () => cached(".js").forEach((path) => box.write({ [path]: "" })),
    () => cached(".js").forEach((path) => box.write({ [path]: "export const model = {" })),
    () => cached(".json").forEach((path) => box.write({ [path]: box.read(path).slice(0, 99) })),
    () => cached(".json").forEach((path) => box.write({ [path]: "null" })),
  ];
  for (const damage of damages) {
    assert.equal(await box.value("m"), 1);
    damage();
  }
  assert.equal(await box.value("m"), 1);
});

Deno.test("several commands may fill the cache at once", async () => {
  const names = ["a", "b", "c", "d"];
  using box = new Sandbox(Object.assign({}, ...names.map((name) => computing(name, `"${name}"`))));
  assert.deepEqual(await Promise.all(names.map((name) => box.value(name))), names);
});

Deno.test("a source file reads the same with a byte order mark, CRLF or UTF-16", async () => {
  const text = `\uFEFF${giving("@test/m", "é").replaceAll("\n", "\r\n")}`;
  const utf16 = new Uint8Array(Uint16Array.from(text, (character) => character.charCodeAt(0)).buffer);
  for (const content of [text, utf16]) {
    using box = new Sandbox({ "extensions/models/m.ts": content, ...definition("@test/m", "m") });
    assert.equal(await box.value("m"), "é");
  }
});

const PULLED = ".swamp/pulled-extensions/@test/pack/models";
const LOCKFILE = { "extensions/models/upstream_extensions.json": '{"@test/pack": {"version": "2026.01.01.1"}}' };

Deno.test("local files win over sources, sources in their order, and those over pulled ones", async () => {
  const places = {
    local: "extensions/models/m.ts",
    first: "../first/extensions/models/m.ts",
    globbed: "../all/x/m.ts",
    pulled: `${PULLED}/m.ts`,
  };
  using box = new Sandbox({
    ...Object.fromEntries(Object.entries(places).map(([name, path]) => [path, giving("@test/m", name)])),
    ...LOCKFILE,
    ...definition("@test/m", "m"),
    ".swamp-sources.yaml": "sources:\n  - path: ../first\n  - path: ../all/*\n",
  });
  for (const [name, path] of Object.entries(places)) {
    assert.equal(await box.value("m"), name);
    Deno.removeSync(box.path(path));
  }
});

Deno.test("no other definition stands in for a file that breaks, until that is mended or removed", async () => {
  const local = "extensions/models/m.ts";
  using box = new Sandbox({
    ...LOCKFILE,
    ...definition("@test/m", "m"),
    [local]: giving("@test/m", "local"),
    [`${PULLED}/m.ts`]: giving("@test/m", "pulled"),
    "extensions/models/sh.ts": giving("command/shell", "local"),
  });
  assert.equal(await box.value("m"), "local");
  for (const text of ["export const model = {;", "throw 1; export const model = {};", "export const model = 7;"]) {
    box.write({ [local]: text, "extensions/models/sh.ts": text });
    assert.match((await box.fails("model method run m run")).error, /Unknown model type[^]*models\/m\.ts/);
  }
  assert.deepEqual((await box.ok("model type search")).results.filter(({ raw }) => /test|shell/.test(raw)), []);
  await box.fails("model type describe command/shell");
  Deno.removeSync(box.path(local));
  assert.equal(await box.value("m"), "pulled");
});

Deno.test("a source with a malformed .swamp.yaml is left out, with a warning", async () => {
  using box = new Sandbox({
    ".swamp-sources.yaml": "sources:\n  - path: ../bad\n  - path: ../good\n",
    "../bad/.swamp.yaml": "modelsDir: [",
    "../good/m.ts": giving("@test/m", "good"),
  });
  const found = await types(box);
  assert.deepEqual(found.types, ["@test/m"]);
  assert.match(found.warnings.join("\n"), /^[^\n]*\.\.\/bad is not loaded: .*bad\/\.swamp\.yaml:\d[^\n]*$/);
});

Deno.test("a pulled file that cannot be built runs from the bundle that it came with", async () => {
  const shipped = `.swamp/bundles/${fnv1a(PULLED)}/m.js`;
  const bundle = giving("@test/m", "shipped");
  using box = new Sandbox({
    ...LOCKFILE,
    ...definition("@test/m", "m"),
    [`${PULLED}/m.ts`]: `import "only-the-author-has-this";${giving("@test/m", "source")}`,
  });
  for (const zod of ["const { z } = globalThis.__swamp_zod;", 'import { z } from "npm:zod@4";']) {
    box.write({ [shipped]: bundle.replace(/import .*/, zod) });
    assert.equal(await box.value("m"), "shipped");
  }
  Deno.removeSync(box.path(".swamp/bundles"), { recursive: true });
  assert.match((await box.fails("model method run m run")).error, /swamp extension install/);
});

Deno.test("a local file may replace a built-in type, with a warning; a pulled one may not", async () => {
  using box = new Sandbox({ ...LOCKFILE, [`${PULLED}/sh.ts`]: giving("command/shell", "pulled") });
  const methods = async () => {
    const { out, warnings } = await box.run("model type describe command/shell --json");
    return [out.methods[0].name, warnings.at(-1)];
  };
  assert.deepEqual(await methods(), [
    "execute",
    `${PULLED}/sh.ts: a pulled file cannot replace the built-in command/shell`,
  ]);
  box.write({ "extensions/models/sh.ts": giving("command/shell", "local") });
  assert.deepEqual(await methods(), ["run", "extensions/models/sh.ts: replaces the built-in type command/shell"]);
});

Deno.test("an export's fields may come from a class or a prototype", async () => {
  using box = new Sandbox({
    "extensions/models/heir.ts": `import { z } from "npm:zod@4";
      class Run {
        #word = "inherited";
        get description() { return "Runs"; }
        get arguments() { return z.object({}); }
        async execute(_, c) { return { dataHandles: [await c.writeResource("state", "main", { value: this.#word })] }; }
      }
      class State {
        schema = z.object({ value: z.string() });
        get lifetime() { return "3d"; }
        get garbageCollection() { return 2; }
      }
      export const model = Object.create({
        type: "@test/heir", version: "2026.03.01.1", methods: { run: new Run() }, resources: { state: new State() },
      });`,
    "extensions/models/wrong.ts": 'export const model = Object.create({ type: "@test/w", version: "1", methods: {} });',
    ...definition("@test/heir", "heir"),
  });
  assert.match((await types(box)).warnings.join(), /model\.version: must be YYYY/);
  for (const driver of ["raw", "sandbox"]) {
    await box.ok(`model method run heir run --driver ${driver}`);
    const { content, lifetime } = await box.ok("data get heir main");
    assert.deepEqual([content, lifetime], [{ value: "inherited" }, "3d"], driver);
  }
});

Deno.test("of more files than one process inspects, each gets its own verdict", async () => {
  const file = (n) =>
    n % 65
      ? `export const model = { type: "@t/m${n}", version: "2026.01.01.1", methods: {} };`
      : `export const model = fail${n}();`;
  const numbers = Array.from({ length: 270 }, (_, n) => n);
  using box = new Sandbox(Object.fromEntries(numbers.map((n) => [`extensions/models/m${1000 + n}.ts`, file(n)])));
  const { out, warnings } = await box.run("model type search @t --json");
  assert.deepEqual(
    out.results.map(({ raw }) => raw).sort(),
    numbers.filter((n) => n % 65).map((n) => `@t/m${n}`).sort(),
  );
  assert.deepEqual(
    warnings.map((line) => /m(\d+)\.ts: fail(\d+)/.exec(line).slice(1).join()),
    [0, 65, 130, 195, 260].map((n) => `${1000 + n},${n}`),
  );
});
