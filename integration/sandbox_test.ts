// The sandbox driver: what it lets through, what it stops, and that no model code runs outside it.
import assert from "node:assert/strict";
import { computing, definition, modelFile, vaultFile } from "./support/fixtures.ts";
import { EXECUTABLE, Sandbox, until } from "./support/sandbox.ts";
import { serve } from "./support/servers.ts";

const byDefault = (config = {}) => ({
  ".swamp.yaml": `defaultDriver: sandbox\ndefaultDriverConfig: ${JSON.stringify(config)}\n`,
});
const boxed = (name, config = {}, rest = "") =>
  definition("@test/box", name, `driver: sandbox\ndriverConfig: ${JSON.stringify(config)}\n${rest}`);
const box = (methods, options?) => ({ "extensions/models/box.ts": modelFile("@test/box", methods, options) });
const saving = (expression) => `async (args, context) => save(context, { value: await (${expression}) })`;
const valueOf = (result) => result.dataArtifacts[0].attributes.value;

Deno.test("each access is denied, naming its key, until that key grants it", async () => {
  await using server = serve(() => new Response("pong"));
  const host = new URL(server.url).host;
  const accesses = {
    net: [`(await fetch("${server.url}")).text()`, host, "pong"],
    read: [`Deno.readTextFile("in/note")`, "in", "hello"],
    write: [`Deno.writeTextFile("out/note", "x").then(() => "done")`, "out", "done"],
    run: [`new Deno.Command("true").outputSync().code`, "true", 0],
    env: [`Deno.env.get("REGION")`, "REGION", "north"],
  };
  const entries = Object.entries(accesses);
  using s = new Sandbox({
    ...box(Object.fromEntries(entries.map(([key, [code]]) => [key, saving(code)]))),
    ...boxed("shut"),
    ...boxed("open", Object.fromEntries(entries.map(([key, [, grant]]) => [key, [grant]]))),
    "in/note": "hello",
    "out/.keep": "",
  });
  const options = { env: { REGION: "north" }, cwd: "in" };
  for (const [key] of entries) {
    const { error } = await s.fails(`model method run shut ${key}`, options);
    assert.match(error, new RegExp(`denied ${key} access to .+ under "${key}" in driverConfig`));
  }
  assert.deepEqual([server.requests.length, s.exists("out/note")], [0, false]);
  for (const [key, [, , value]] of entries) {
    assert.equal(valueOf(await s.ok(`model method run open ${key}`, options)), value);
  }
});

Deno.test("by default, no code of a model runs with the host's rights", async () => {
  const head = `// deno-lint-ignore-file
  const mark = (where) => {
    try { Deno.writeTextFileSync(Deno.cwd() + "/escaped-" + where, ""); } catch { /* as it should be */ }
    return true;
  };
  mark("top");`;
  const more = `globalArguments: z.object({ size: z.number().default(1).refine(() => mark("refinement")) }),
    upgrades: [{ toVersion: "2026.03.01.1", description: "Grow", upgradeAttributes: () => (mark("upgrade"), { size: 2 }) }],
    checks: { ready: { description: "Ready", execute: async () => ({ pass: mark("check") }) } },
    reports: [{ name: "@test/inline", description: "Inline", scope: "method",
      execute: async () => (mark("report"), { markdown: "seen", json: {} }) }],`;
  const files = {
    ...box({ create: saving(`mark("method") && context.globalArgs.size`) }, { head, more }),
    "extensions/drivers/far.ts": `export const driver = { type: "@test/far", name: "Far", description: "Elsewhere",
      createDriver: () => ({ execute: () => ({ status: "success", outputs: [] }) }) };`,
    "manifest.yaml": `manifestVersion: 1\nname: "@test/box"\nversion: "2026.03.01.1"\nmodels: [box.ts]\n`,
    ...definition("@test/box", "old", `typeVersion: "2026.01.01.1"\n`),
    "workflows/workflow-w.yaml": `id: ${crypto.randomUUID()}\nname: w\njobs:\n- name: j\n  steps:\n` +
      "  - { name: s, task: { type: model_method, modelIdOrName: old, methodName: create } }\n",
  };
  const marks = (s) => s.files().filter((path) => path.startsWith("escaped-")).map((path) => path.slice(8));
  using s = new Sandbox({ ...files, ...byDefault() });
  await s.ok("model type describe @test/box");
  assert.equal(valueOf(await s.ok("model method run old create")), 2);
  await s.ok("model create @test/box new --global-arg size=3");
  for (
    const line of ["model validate", "model get old", "workflow validate w", "workflow run w", "doctor extensions"]
  ) {
    await s.ok(line);
  }
  await s.ok("model @test/box method run create direct");
  // A driver extension is trusted, but the code that it ships is not.
  await s.ok("model method run old create --driver @test/far");
  await s.run("extension fmt manifest.yaml");
  const pushed = await s.run("extension push manifest.yaml --dry-run --yes");
  assert.equal(pushed.code, 0, pushed.stderr);
  assert.deepEqual(marks(s), []);

  // The same code does leave its marks where it is trusted.
  using trusted = new Sandbox(files);
  await trusted.ok("model method run old create");
  assert.deepEqual(marks(trusted), ["check", "method", "refinement", "report", "top", "upgrade"]);
});

Deno.test("a method reads its model's own state and secrets, and no other's", async () => {
  const more = `resources: { state: { schema: z.looseObject({ token: z.string().meta({ sensitive: true }).optional() }),
    lifetime: "infinite", garbageCollection: 10 } },`;
  using s = new Sandbox({
    ...box({
      keep: `async (args, context) => save(context, { token: "own-secret-1" })`,
      recall: saving(`(await context.readResource("main")).token.length`),
      other: saving(`context.dataRepository.getContent("@test/box", "someone", "main")`),
      refer: saving(`"$" + "{{ vault.get('main', 'FOREIGN') }}"`),
    }, { more }),
    ...boxed("one"),
    ...vaultFile("main"),
  });
  await s.ok("vault put main FOREIGN=foreign-secret");
  await s.ok("model method run one keep");
  assert.equal(valueOf(await s.ok("model method run one recall")), 12);
  assert.match((await s.fails("model method run one other")).error, /sandbox driver .*only its model's latest data/);
  assert.match((await s.fails("model method run one refer")).error, /denied vault access/);
});

Deno.test("a failure names what the sandbox lacks, if that is its cause", async () => {
  const cases = {
    member: [`context.vaultService.get("main", "KEY")`, /gives no context\.vaultService; .*driver: raw/],
    tested: [`context.vaultService ?? Promise.reject(new Error("the server said no"))`, /^the server said no$/],
    store: [`localStorage.getItem("key")`, /denied the use of localStorage/],
    exit: [`Deno.exit(3)`, /tried to end the process, with exit code 3/],
    stray: [`new Promise(() => setTimeout(() => Deno.env.get("HOME")))`, /Uncaught.*denied env access to "HOME"/],
  };
  const entries = Object.entries(cases);
  using s = new Sandbox({
    ...box(Object.fromEntries(entries.map(([key, [code]]) => [key, saving(code)]))),
    ...boxed("one"),
  });
  for (const [key, [, message]] of entries) assert.match((await s.fails(`model method run one ${key}`)).error, message);
});

Deno.test("a write does not fetch the version that it follows", async () => {
  const write = `async ({ megabytes }, context) => {
    const { version } = await context.createFileWriter("text", "big").writeText("x".repeat(megabytes * 2 ** 20));
    return save(context, { value: version });
  }`;
  using s = new Sandbox({ ...box({ write }), ...boxed("one", { memory: 32 }) });
  await s.ok("model method run one write --input megabytes=48 --driver raw");
  assert.equal(valueOf(await s.ok("model method run one write --input megabytes=0")), 2);
});

Deno.test("a data file from outside the extension cannot be bundled in", async () => {
  const head = `import outside from "../../private.json" with { type: "json" };`;
  using s = new Sandbox({ ...computing("peek", "outside.key", head), "private.json": `{"key": 1}`, ...byDefault() });
  assert.match((await s.fails("model method run peek run")).error, /refuses its import of private\.json/);
});

Deno.test("a timeout, the memory limit and Ctrl-C each end the process", async () => {
  const spin =
    `async () => { Deno.writeTextFileSync("pid", String(Deno.pid)); await new Promise((end) => setTimeout(end, 1e6)); }`;
  using s = new Sandbox({
    ...box({ spin, grow: "async () => { for (const all = [];;) all.push(new Array(1e6).fill(1)); }" }),
    ...boxed("hasty", { timeout: 2000, write: ["pid"] }),
    ...boxed("patient", { write: ["pid"] }),
    ...boxed("small", { memory: 64 }),
  });
  const assertGone = () => assert.throws(() => Deno.kill(Number(s.read("pid")), "SIGCONT"), Deno.errors.NotFound);
  assert.match((await s.fails("model method run small grow")).error, /out of memory: its limit is 64 MB/);
  const { child, done } = s.spawn(EXECUTABLE, ["model", "method", "run", "patient", "spin"]);
  await until(() => s.exists("pid") && s.read("pid") !== "", "the method");
  child.kill("SIGINT");
  assert.equal((await done).code, 1);
  assertGone();
  assert.match((await s.fails("model method run hasty spin")).error, /timed out after 2000 ms/);
  assertGone();
});

Deno.test("a shell, and a config that does not fit, are refused", async () => {
  using s = new Sandbox({
    ...definition("command/shell", "sh"),
    ...boxed("typo", { nett: [], timeout: 0 }),
    ...byDefault(),
  });
  const line = "model method run sh execute --input run=true";
  assert.match((await s.fails(line)).error, /command\/shell cannot run under the sandbox driver: a shell can/);
  await s.ok(`${line} --driver raw`);
  const { error } = await s.fails("model method run typo any");
  for (const key of [/nett/, /timeout/]) assert.match(error, key);
});

Deno.test("a step's config beats the definition's, with its expressions resolved", async () => {
  const task = { type: "model_method", modelIdOrName: "one", methodName: "get" };
  const step = { name: "s", driver: "sandbox", driverConfig: { env: ["${{ inputs.name }}"] }, task };
  const inputs = { properties: { name: { type: "string" } } };
  using s = new Sandbox({
    ...box({ get: saving(`Deno.env.get("REGION")`) }),
    ...boxed("one", { env: ["*"] }),
    "workflows/workflow-w.yaml": JSON.stringify({
      id: crypto.randomUUID(),
      name: "w",
      inputs,
      jobs: [{ name: "j", steps: [step] }],
    }),
  });
  const denied = await s.run("workflow run w --input name=OTHER --json");
  assert.match(denied.stdout + denied.stderr, /denied env access/);
  await s.ok("workflow run w --input name=REGION", { env: { REGION: "north" } });
  assert.match(JSON.stringify((await s.ok("data get one main")).content), /north/);
});
