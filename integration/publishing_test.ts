// An author's commands, from a manifest to the real registry server.
import assert from "node:assert/strict";
import { unpackTar } from "modern-tar";
import { V8_FLAGS } from "../src/infrastructure/extensions/runtime.ts";
import { modelFile } from "./support/fixtures.ts";
import { startRegistry } from "./support/registry.ts";
import { PROJECT, Sandbox, until } from "./support/sandbox.ts";
import { serve } from "./support/servers.ts";

const [NAME, V1, V2] = ["@acme/kit", "2026.03.01.1", "2026.03.01.2"];
const NOTE = "extensions/models/note.ts";
const SKILL = "---\nname: tips\ndescription: Use for tips\n---\n# Tips\n";
const UNCHECKED = "// deno-fmt-ignore-file\n// deno-lint-ignore-file\n";

const manifest = (more = {}) => ({
  "manifest.yaml": JSON.stringify({ manifestVersion: 1, name: NAME, version: V1, models: ["note.ts"], ...more }),
});
const note = ({ type = "@acme/note", head = "", more = "" } = {}) => ({
  [NOTE]: modelFile(type, { run: "(_args, context) => save(context, { n: 1 })" }, { head: UNCHECKED + head, more }),
});
const workflow = (name, task) =>
  JSON.stringify({ id: crypto.randomUUID(), name, jobs: [{ name: "job", steps: [{ name: "step", task }] }] });

/** The documents of the stream are merged into `out`. */
async function push(box, flags = "--dry-run", env = {}) {
  const result = await box.run(`extension push manifest.yaml --json ${flags}`.trim(), { env });
  const out = Object.assign({}, ...result.stdout.split(/^(?=\{)/m).filter(Boolean).map((text) => JSON.parse(text)));
  return { code: result.code, out, error: result.code ? result.err.error : result.stderr };
}

async function download({ url }) {
  const { body } = await fetch(`${url}/api/v1/extensions/${encodeURIComponent(NAME)}@${V1}/download`);
  const entries = await unpackTar(await new Response(body.pipeThrough(new DecompressionStream("gzip"))).bytes());
  return new Map(entries.map((entry) => [entry.header.name.replace("extension/", ""), entry]));
}

Deno.test("every kind is published with its metadata, and works where it is pulled", async () => {
  const long = `docs/${"ü".repeat(40)}/${"n".repeat(90)}.md`;
  const provider = (kind, create) =>
    `${UNCHECKED}import { z } from "npm:zod@4";
    export const ${kind} = { type: "@acme/${kind}", name: "N", description: "D", ${create}() {},
      configSchema: z.object({ url: z.string().describe("Where"), n: z.number().default(1) }) };`;
  await using registry = await startRegistry();
  using box = new Sandbox({
    ...manifest({
      models: ["note.ts", "more.ts"],
      vaults: ["v.ts"],
      drivers: ["d.ts"],
      datastores: ["s.ts"],
      reports: ["r.ts"],
      workflows: ["outer.yaml"],
      skills: ["tips.md"],
      additionalFiles: [long],
      binaries: ["bin/tool"],
    }),
    ...note({ head: 'import { methods } from "./_lib/methods.ts";', more: "...{ methods }" }),
    "extensions/models/_lib/methods.ts": `${UNCHECKED}import { z } from "npm:zod@4";
      export const methods = { "re-run": { description: "Again", arguments: z.object({}), execute: () => ({}) } };`,
    "extensions/models/more.ts": `${UNCHECKED}import { methods } from "./_lib/methods.ts";
      export const extension = { type: "command/shell", methods: [methods] };`,
    "extensions/vaults/v.ts": provider("vault", "createProvider"),
    "extensions/drivers/d.ts": provider("driver", "createDriver"),
    "extensions/datastores/s.ts": provider("datastore", "createProvider"),
    "extensions/reports/r.ts":
      `${UNCHECKED}export const report = { name: "@acme/report", description: "R", scope: "method", execute() {} };`,
    "extensions/workflows/outer.yaml": workflow("@acme/outer", { type: "workflow", workflowIdOrName: "@acme/inner" }),
    "extensions/workflows/inner.yaml": workflow("@acme/inner", {
      type: "model_method",
      modelIdOrName: "n",
      methodName: "re-run",
    }),
    "tips.md": SKILL,
    [long]: "long",
    "bin/tool": new Uint8Array([0, 255]),
  });
  Deno.chmodSync(box.path("bin/tool"), 0o755);
  const { code, out, error } = await push(box, "", registry.env);
  assert.deepEqual([code, error], [0, ""]);
  assert.deepEqual([out.bundleCount, out.workflowCount, out.skillCount, out.visibility], [6, 2, 1, "public"]);

  const found = (await box.ok(`extension info ${NAME}`, { env: registry.anonymous })).contentMetadata;
  assert.deepEqual(found.models[0].methods, [{ name: "re-run", description: "Again", arguments: [] }]);
  assert.deepEqual([found.extensions[0].extendsType, found.reports[0].name], ["command/shell", "@acme/report"]);
  assert.deepEqual(found.workflows.map(({ name }) => name), ["@acme/outer", "@acme/inner"]);
  assert.equal(found.skills[0].description, "Use for tips");
  for (const kind of ["vaults", "drivers", "datastores"]) {
    assert.deepEqual(found[kind][0].configFields, [
      { name: "url", type: "string", description: "Where", required: true },
      { name: "n", type: "number", description: "", required: false },
    ]);
  }

  const archive = await download(registry);
  assert.equal(archive.get("files/bin/tool").header.mode, 0o755);
  for (const name of ["models/_lib/methods.ts", "vault-bundles/v.js", "skills/tips/SKILL.md"]) {
    assert.ok(archive.has(name), name);
  }
  const bundle = new TextDecoder().decode(archive.get("bundles/note.js").data);
  assert.match(bundle, /globalThis\.__swamp_zod/);
  assert.doesNotMatch(bundle, /^import |swamp-test-/m);

  using user = new Sandbox();
  assert.equal((await user.run(`extension pull ${NAME}`, { env: registry.anonymous })).code, 0);
  assert.equal(user.read(`.swamp/pulled-extensions/${NAME}/files/${long}`), "long");
  await user.ok("model create @acme/note n");
  assert.equal((await user.ok("workflow run @acme/outer")).status, "succeeded");
});

Deno.test("a push needs a key, membership, consent and a free version", async () => {
  await using registry = await startRegistry({ flags: ["--private"] });
  using box = new Sandbox({ ...manifest(), ...note() });
  const { env } = registry;
  assert.match((await push(box, "", registry.anonymous)).error, /swamp auth login/);
  const stranger = { ...env, SWAMP_API_KEY: await registry.keyFor("other") };
  assert.match((await push(box, "", stranger)).error, /@acme.*@other/);
  assert.match((await box.run("extension push manifest.yaml", { env })).stderr, /--yes/);
  assert.equal((await push(box, "", env)).out.visibility, "private");

  box.write(note({ more: `version: "${V2}"` }));
  assert.equal((await push(box, "--dry-run", env)).out.versionDriftWarnings[0].check, "version-drift");
  // The first is known before the upload; only the registry knows of the second.
  for (const flags of ["", "--channel beta"]) {
    assert.match((await push(box, flags, env)).error, /@acme\/kit@2026\.03\.01\.1 is published already/);
  }
  const bumped = await push(box, "--dry-run --version-suffix epoch", env);
  assert.equal(bumped.out.versionBumpUpgradeWarnings.length, 1);
  const { out } = await push(box, "--channel rc --version-suffix epoch", env);
  const { currentPublished, channels } = await box.ok("extension version --manifest .", { env });
  assert.deepEqual([currentPublished, channels], [V1, { rc: { latest: out.version } }]);
});

Deno.test("the gates judge in order, and a dry run without a key asks no registry", async () => {
  await using registry = serve(() => new Response(null, { status: 500 }));
  const faults = [
    ["collectiveErrors", { type: "@other/note" }, /@other\/note/],
    ["errors", { head: 'export const f = () => eval("1");' }, /eval/],
    ["qualityErrors", { head: 'export const g = () => import("node:fs");' }, /swamp extension fmt/],
    ["upgradeChainErrors", { more: 'upgrades: [{ toVersion: "2026.01.01.1" }]' }, /2026\.03\.01\.1.*2026\.01\.01\.1/],
  ] as const;
  using box = new Sandbox({
    ...manifest({ models: ["note.ts", "broken.ts"] }),
    "extensions/models/broken.ts": `${UNCHECKED}export * from "./gone.ts";`,
  });
  const refusal = async (key, message) => {
    const { code, out, error } = await push(box, "--dry-run", { SWAMP_CLUB_URL: registry.url });
    assert.deepEqual([code, Object.keys(out)], [1, [key]]);
    assert.match(error, message);
  };
  for (const [index, [key, , message]] of faults.entries()) {
    const left = faults.slice(index).map(([, fault]): Record<string, string> => fault);
    box.write(note({ ...Object.assign({}, ...left), head: left.map(({ head }) => head).join("\n") }));
    await refusal(key, message);
  }
  box.write(note());
  await refusal("compilationErrors", /gone\.ts/);
  assert.deepEqual(registry.requests, []);
});

Deno.test("the audit refuses a vulnerable package, and only warns when its services are away", async () => {
  await using services = serve(({ url }) =>
    Response.json(
      url.endsWith("/v1/query")
        ? { vulns: [{ id: "GHSA-1", database_specific: { severity: "HIGH" } }] }
        : { downloads: 5000, maintainers: [{}], versions: { "2.0.3": { license: "MIT" } } },
    )
  );
  // With four entries on one package, they are built as one and cut apart.
  const names = ["a", "b", "c", "d"];
  const head = `${UNCHECKED}import { join } from "npm:pathe@2.0.3";`;
  using box = new Sandbox({
    ...manifest({ models: names.map((name) => `${name}.ts`) }),
    ...Object.fromEntries(names.map((name) => [
      `extensions/models/${name}.ts`,
      modelFile(`@acme/${name}`, { run: `() => join("only", "${name}")` }, { head }),
    ])),
  });
  const env = { SWAMP_OSV_URL: services.url, SWAMP_NPM_URL: services.url, SWAMP_NPM_DOWNLOADS_URL: services.url };
  assert.deepEqual((await push(box, "--dry-run", env)).out, {
    dependencyTrustErrors: [{ dependency: "pathe@2.0.3", message: "has the high vulnerability GHSA-1" }],
  });

  await using registry = await startRegistry();
  assert.match((await push(box, "", registry.env)).out.dependencyTrustWarnings[0].message, /OSV is unreachable/);
  const archive = await download(registry);
  Object.assign(globalThis, { __swamp_zod: await import("zod") });
  for (const name of names) {
    box.write({ [`${name}.js`]: archive.get(`bundles/${name}.js`).data });
    assert.deepEqual(box.read(`${name}.js`).match(/@acme\/\w/g), [`@acme/${name}`]);
    const { model } = await import(`file://${box.path(`${name}.js`)}`);
    assert.equal(model.methods.run.execute(), `only/${name}`);
  }
});

Deno.test("fmt satisfies push, a review holds until a file changes, and quality scores", async () => {
  using box = new Sandbox({ ...manifest(), [NOTE]: note()[NOTE].replace(UNCHECKED, "") });
  const env = { SWAMP_EXTENSION_REVIEW_DIR: box.root };
  const check = await box.run("extension fmt . --check --json");
  assert.deepEqual([check.code, check.out.issues.map(({ check }) => check)], [1, ["fmt"]]);
  assert.equal((await box.ok("extension fmt .")).status, "fixed");
  const review = async () =>
    (await push(box, "--dry-run", env)).out.reviewRuleWarnings.find(({ ruleId }) => /^adversarial/.test(ruleId));
  const { file, skeleton } = await review();
  box.write({ [file]: skeleton.replaceAll("pending", "pass") });
  assert.equal(await review(), undefined);
  const { status, percentage, cacheHash } = await box.ok("extension quality .");
  assert.deepEqual([status, percentage, file.includes(cacheHash)], ["failed", 35, true]);
  box.write({ [NOTE]: `// Changed\n${box.read(NOTE)}` });
  assert.notEqual((await review()).file, file);
});

Deno.test("where the sandbox is the default driver, packaging gives an entry no rights", async () => {
  const head = 'try { Deno.writeTextFileSync("touched", ""); } catch { /* denied */ }';
  using box = new Sandbox({ ...manifest(), ...note({ head }), ".swamp.yaml": "defaultDriver: sandbox\n" });
  assert.equal((await push(box)).out.models[0].type, "@acme/note");
  assert.ok(!box.exists("touched"));
  box.write({ ".swamp.yaml": "repoVersion: 1\n" });
  await push(box);
  assert.ok(box.exists("touched"));
});

Deno.test("an interrupted push leaves nothing in the temporary folder", async () => {
  const head = 'Deno.writeTextFileSync("loading", ""); await new Promise((go) => setTimeout(go, 5000));';
  using box = new Sandbox({ ...manifest(), ...note({ head }) });
  Deno.mkdirSync(box.path("tmp"));
  const { child, done } = box.spawn("swamp", ["extension", "push", ".", "--dry-run"], {
    env: { TMPDIR: box.path("tmp") },
  });
  await until(() => box.exists("loading"), "the entry to load");
  child.kill("SIGINT");
  assert.notEqual((await done).code, 0);
  assert.deepEqual([...Deno.readDirSync(box.path("tmp"))], []);
});

Deno.test("the probe has the launcher's V8 flags", () => {
  assert.ok(Deno.readTextFileSync(`${PROJECT}/scripts/build/launcher.sh`).includes(` ${V8_FLAGS} `));
});

Deno.test("a workflow that ships as .yml is warned about, and a README in Latin-1 is scored", async () => {
  const flow = (name) => workflow(name, { type: "model_method", modelIdOrName: "m", methodName: "run" });
  using box = new Sandbox({
    ...manifest({ models: [], workflows: ["top.yml", "deep/renamed.yml"], additionalFiles: ["README.md"] }),
    "extensions/workflows/top.yml": flow("@acme/top"),
    "extensions/workflows/deep/renamed.yml": flow("@acme/deep"),
  });
  Deno.writeFileSync(box.path("README.md"), Uint8Array.from("caf\xe9\n```\nx\n```\n", (char) => char.charCodeAt(0)));
  assert.deepEqual((await push(box)).error.match(/(?<=will not load.*)\w+\.yml/g), ["top.yml"]);
  const { factors } = await box.ok("extension quality .");
  assert.equal(factors.find(({ id }) => id === "readme-example").status, "earned");
});
