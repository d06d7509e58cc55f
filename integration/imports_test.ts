// What an extension may import, from registries and servers on loopback.
import assert from "node:assert/strict";
import { archive } from "../scripts/build/archive.ts";
import { sha256 } from "../src/domain/common/hash.ts";
import { encodeText } from "../src/domain/common/text.ts";
import { computing } from "./support/fixtures.ts";
import { Sandbox } from "./support/sandbox.ts";
import { serveFiles } from "./support/servers.ts";

/** Downloads are remembered by address, and ports come round again. */
const ownCache = (box) => ({ DENO_DIR: `${box.root}/deno` });

Deno.test("relative imports: TypeScript, JavaScript, JSON, CommonJS, lazy, and outside the folder", async () => {
  const head = `import { a } from "./_lib/a.ts"; import { b } from "../../lib/b.js"; import d from "./_lib/d.cjs";
    import c from "./_lib/c.json" with { type: "json" }; import { basename } from "node:path";`;
  using box = new Sandbox({
    ...computing("m", `[a, b, c.c, d.d, (await import("./_lib/e.ts")).e, basename("/x/y"), typeof process.pid]`, head),
    "extensions/models/_lib/a.ts": "enum E { A = 1 }\nexport const a: string = E.A;",
    "lib/b.js": "export const b = 2;",
    "extensions/models/_lib/c.json": '{"c": 3}',
    "extensions/models/_lib/d.cjs": 'module.exports = { d: require("node:path").extname("x.four") };',
    "extensions/models/_lib/e.ts": "export const e = 5;",
  });
  assert.deepEqual(await box.value("m"), [1, 2, 3, ".four", 5, "y", "number"]);
});

Deno.test("an import that only the bundler's guess resolves is watched, and shares zod", async () => {
  const helper = (n, pin) =>
    `import { z } from "npm:zod@4.1.${pin}"; export default z.object === __swamp_zod.z.object && ${n};`;
  const names = ["h.ts", "i.ts", "d/index.ts", "p_a.ts"];
  const lib = (files) =>
    Object.fromEntries(Object.entries(files).map(([name, text]) => [`extensions/models/_lib/${name}`, text]));
  const head = `import h from "./_lib/h"; import i from "./_lib/i.js"; import d from "./_lib/d";
    const part = async (name) => (await import(\`./_lib/p_\${name}.ts\`)).default;`;
  using box = new Sandbox({
    ...computing("m", '[h, i, d, await part("a"), await part("b").catch(() => 0)]', head),
    ...lib(Object.fromEntries(names.map((name, pin) => [name, helper(1, pin)]))),
  });
  const expected = [1, 1, 1, 1, 0];
  assert.deepEqual(await box.value("m"), expected);
  // Each is edited in turn. Then come a new match, and a file that the import names more exactly.
  for (const [step, name] of [...names, "p_b.ts", "i.js"].entries()) {
    box.write(lib({ [name]: helper(step + 2, step) }));
    expected[name === "i.js" ? 1 : step] = step + 2;
    assert.deepEqual(await box.value("m"), expected, name);
  }
});

Deno.test("a module imported for its effect runs before the imports that follow it, shared or not", async () => {
  const reads = 'import { seen } from "./_lib/reads.ts";';
  using box = new Sandbox({
    ...computing("a", "seen", `import "./_lib/setup.ts"; ${reads}`),
    ...computing("b", "seen", reads),
    "extensions/models/_lib/setup.ts": 'globalThis.setting = "set";',
    "extensions/models/_lib/reads.ts": 'export const seen = globalThis.setting ?? "unset";',
  });
  assert.deepEqual([await box.value("a"), await box.value("b")], ["set", "unset"]);
});

Deno.test("every spelling of zod 4 is the program's own, and needs no network", async () => {
  const spellings = ["zod", "npm:zod", "npm:zod@4.3.6", "npm:zod@^4.1", "npm:zod@4.4.3/v4", "zod/v4"];
  const head = spellings.map((name, n) => `import { z as z${n} } from "${name}";`).join("\n") +
    'import whole, * as all from "npm:zod@4";';
  const objects = [...spellings.map((_, n) => `z${n}`), "whole", "all"].join();
  using box = new Sandbox(
    computing("m", `[${objects}].map((one) => one.object === globalThis.__swamp_zod.object)`, head),
  );
  await using registry = serveFiles({});
  const env = { ...ownCache(box), NPM_CONFIG_REGISTRY: registry.url };
  assert.deepEqual(await box.value("m", { env }), Array(8).fill(true));
  assert.deepEqual(registry.requests, []);
});

Deno.test("an https-style import is downloaded once, and a failed download is tried again", async () => {
  const two =
    'import { z } from "npm:zod@4.2.0"; export const two: number = z.object === __swamp_zod.z.object ? 2 : 0;';
  const files = { "/lib/two.ts": two };
  await using server = serveFiles(files);
  using box = new Sandbox(computing("m", "double(21)", `import { double } from "${server.url}/lib/mod.ts";`));
  const env = ownCache(box);
  assert.match((await box.fails("model method run m run", { env })).error, /m\.ts.*lib\/mod\.ts/);
  files["/lib/mod.ts"] = 'import { two } from "./two.ts"; export const double = (n: number) => n * two;';
  assert.equal(await box.value("m", { env }), 42);

  const asked = server.requests.length;
  Deno.removeSync(box.path(".swamp/bundles"), { recursive: true });
  assert.equal(await box.value("m", { env }), 42);
  assert.equal(server.requests.length, asked);
});

Deno.test("a jsr: import, directly and through an import map, with its zod shared", async () => {
  const source = `import { z } from "npm:zod@^4.2.1";
    export const greet = (who: string) => z.object === __swamp_zod.z.object && "hi " + who;`;
  const manifest = { "/mod.ts": { size: source.length, checksum: `sha256-${await sha256(source)}` } };
  await using jsr = serveFiles({
    "/@acme/greet/meta.json": JSON.stringify({ versions: { "1.2.0": { createdAt: "2020-01-01T00:00:00Z" } } }),
    "/@acme/greet/1.2.0_meta.json": JSON.stringify({ exports: { ".": "./mod.ts" }, manifest }),
    "/@acme/greet/1.2.0/mod.ts": source,
  });
  using box = new Sandbox({
    ...computing("direct", 'greet("a")', 'import { greet } from "jsr:@acme/greet@1";'),
    ...computing("mapped", 'greet("b")', 'import { greet } from "@acme/greet";'),
    "deno.jsonc": '{ /* a comment */ "imports": { "@acme/greet": "jsr:@acme/greet@^1.2" }, }',
  });
  const env = { ...ownCache(box), JSR_URL: jsr.url };
  assert.deepEqual([await box.value("direct", { env }), await box.value("mapped", { env })], ["hi a", "hi b"]);
});

/** A registry with version 1.0.0 of each package. */
async function npmRegistry(packages) {
  const files = {};
  const registry = serveFiles(files);
  for (const [name, content] of Object.entries(packages)) {
    const members = Object.entries({ "package.json": JSON.stringify({ name, version: "1.0.0" }), ...content });
    files[`/${name}.tgz`] = await archive(
      members.map(([path, text]) => ({ name: `package/${path}`, content: encodeText(text) })),
    );
    const versions = { "1.0.0": { name, version: "1.0.0", dist: { tarball: `${registry.url}/${name}.tgz` } } };
    files[`/${name}`] = JSON.stringify({ name, versions, "dist-tags": { latest: "1.0.0" } });
  }
  return registry;
}

const CJS = {
  "index.js": `Object.defineProperty(exports, "__esModule", { value: true });
    exports.named = require("path").basename("/a/b"); exports.default = "inner";`,
};

for (const [where, npmrc] of [["the repository", ".npmrc"], ["the home folder", "../home/.npmrc"]]) {
  Deno.test(`a CommonJS package from the scope's registry that .npmrc in ${where} names`, async () => {
    await using registry = await npmRegistry({ "@corp/old": CJS });
    const head = 'import whole, { named } from "npm:@corp/old@1";';
    using box = new Sandbox({
      ...computing("one", "[named, whole.named, whole.default]", head),
      ...computing("two", "[named, whole.named, whole.default]", head),
      [npmrc]: `@corp:registry=${registry.url}/\n`,
    });
    assert.deepEqual(await box.value("one", { env: ownCache(box) }), ["b", "b", "inner"]);
    assert.deepEqual(await box.value("two", { env: ownCache(box) }), ["b", "b", "inner"]);
  });
}

Deno.test("a package.json gives bare names, whatever its type, and nothing is left beside it", async () => {
  await using registry = await npmRegistry({ old: { ...CJS, "deep.js": 'module.exports = "c";' } });
  using box = new Sandbox({
    ...computing("m", "named + deep", 'import { named } from "old"; import deep from "old/deep.js";'),
    "package.json": JSON.stringify({ type: "commonjs", dependencies: { old: "^1.0.0" } }),
    "deno.json": '{ "nodeModulesDir": "auto", "lock": true }',
  });
  const before = box.files();
  assert.equal(await box.value("m", { env: { ...ownCache(box), NPM_CONFIG_REGISTRY: registry.url } }), "bc");
  assert.deepEqual(box.files().filter((path) => !path.startsWith(".swamp/")), before);
});

Deno.test("a package.json may give any range, and if it is malformed fails only the bare imports", async () => {
  await using registry = await npmRegistry({ old: CJS });
  const manifest = (old) => ({ "package.json": JSON.stringify({ dependencies: { old, unused: ">=1 <2" } }) });
  using box = new Sandbox({
    ...computing("bare", "named", 'import { named } from "old";'),
    ...computing("prefixed", "named", 'import { named } from "npm:old@1";'),
    ...manifest(">=0.5.0 <3"),
  });
  const env = { ...ownCache(box), NPM_CONFIG_REGISTRY: registry.url };
  assert.equal(await box.value("bare", { env }), "b");
  box.write(manifest(">=2 <3"));
  assert.match((await box.fails("model method run bare run", { env })).error, /no version of old fits >=2 <3/);
  box.write({ "package.json": "{ nonsense" });
  assert.equal(await box.value("prefixed", { env }), "b");
  assert.match(
    (await box.fails("model method run bare run", { env })).error,
    /"old".*package\.json:1:3: not valid JSON/,
  );
});

Deno.test("a CommonJS package does without its native addon, and finds the files beside it", async () => {
  const index = `try { exports.addon = require("./build/fast.node"); } catch { exports.addon = "none"; }
    exports.text = require("fs").readFileSync(__dirname + "/a.txt", "utf8") + require.resolve("./a.txt").slice(-6);`;
  await using registry = await npmRegistry({ native: { "index.js": index, "a.txt": "beside" } });
  using box = new Sandbox(computing("m", "[addon, text]", 'import { addon, text } from "npm:native@1";'));
  const env = { ...ownCache(box), NPM_CONFIG_REGISTRY: registry.url };
  assert.deepEqual(await box.value("m", { env }), ["none", "beside/a.txt"]);
});

Deno.test("files that import the same package fail together for its errors, and not for each other's", async () => {
  await using registry = await npmRegistry({ old: CJS, torn: { "index.js": 'require("./gone.js");' } });
  const [old, torn] = ["old", "torn"].map((name) => `import { named } from "npm:${name}@1";`);
  using box = new Sandbox({
    ...computing("a", "named", `${old} import { x } from "./_lib/x"; export { x };`),
    ...computing("b", "named", old),
    ...computing("c", "named", `${old} export { y } from "data:text/javascript,export const y = ;";`),
    ...computing("d", "named", torn),
    ...computing("e", "named", torn),
    "extensions/models/_lib/x.ts": "export const x = ;",
  });
  const env = { ...ownCache(box), NPM_CONFIG_REGISTRY: registry.url };
  const { out, warnings } = await box.run("model type search @test --json", { env });
  assert.deepEqual(out.results.map(({ raw }) => raw), ["@test/b"]);
  assert.deepEqual(warnings.map((line) => /x\.ts|data:|gone\.js/.exec(line)?.[0]), [
    "x.ts",
    "data:",
    "gone.js",
    "gone.js",
  ]);
});

Deno.test("a package that does not exist fails only the files that import it", async () => {
  await using registry = await npmRegistry({ old: CJS });
  using box = new Sandbox({
    ...computing("good", "named", 'import { named } from "npm:old@1";'),
    ...computing("bad", "named", '\nimport { named } from "npm:absent@1";'),
    ...computing("late", "named", 'import { named } from "npm:old@7";'),
  });
  const env = { ...ownCache(box), NPM_CONFIG_REGISTRY: registry.url };
  const { out, warnings } = await box.run("model type search @test --json", { env });
  assert.deepEqual(out.results.map(({ raw }) => raw), ["@test/good"]);
  assert.equal(warnings.length, 2);
  assert.match(warnings[0], /^extensions\/models\/bad\.ts: .*absent.*bad\.ts:2:\d+/);
  assert.match(warnings[1], /^extensions\/models\/late\.ts: .*old.*7/);
});

Deno.test("the nearest import map counts, and an edit to it takes effect", async () => {
  const map = (target) => JSON.stringify({ imports: { "#word": target } });
  const { "extensions/models/inner.ts": inner, ...rest } = computing("inner", "word", 'import word from "#word";');
  using box = new Sandbox({
    ...computing("outer", "word", 'import word from "#word";'),
    ...rest,
    "extensions/models/sub/inner.ts": inner,
    "extensions/models/sub/deno.json": map("../../../b.ts"),
    "deno.json": map("./a.ts"),
    "a.ts": 'export default "a";',
    "b.ts": 'export default "b";',
  });
  assert.deepEqual([await box.value("outer"), await box.value("inner")], ["a", "b"]);
  box.write({ "deno.json": map("./b.ts") });
  assert.equal(await box.value("outer"), "b");
  Deno.removeSync(box.path("deno.json"));
  assert.match((await box.fails("model method run outer run")).error, /#word/);
});
