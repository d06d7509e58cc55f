// What extension code can do in a run, beyond writing and reading its own data.
import assert from "node:assert/strict";
import { computing, definition, modelFile } from "./support/fixtures.ts";
import { Sandbox } from "./support/sandbox.ts";
import { workflow } from "./support/workflows.ts";

const oneModel = (methods, more = "", rest = "") =>
  new Sandbox({
    "extensions/models/m.ts": modelFile("@test/m", methods, { more }),
    ...definition("@test/m", "m", rest),
  });
const attributes = async (box, line) => (await box.ok(`model method run ${line}`)).dataArtifacts[0].attributes;

Deno.test("with rollbackOnFailure a method reads its own writes, and others see them only if it succeeds", async () => {
  using box = oneModel(
    {},
    `methods: { run: { description: "", rollbackOnFailure: true, arguments: z.object({ n: z.number() }),
      async execute({ n }, context) {
        await save(context, { n });
        await context.createFileWriter("text", "notes").writeText("n" + n);
        const seen = await context.readResource("main");
        if (n < 0) throw new Error("saw " + seen.n);
      } } }`,
  );
  await box.ok("model method run m run --input n=1");
  assert.equal((await box.fails("model method run m run --input n=-1")).error, "saw -1");
  assert.deepEqual([(await box.ok("data get m main")).content, (await box.ok("data get m notes")).content], [
    { n: 1 },
    "n1",
  ]);
  assert.match((await box.ok("model method run m run --input n=2")).dataArtifacts[0].path, /main\/2$/);
});

Deno.test("ephemeral data can be read within its run, and never reaches the disk", async () => {
  using box = new Sandbox(computing(
    "m",
    `context.writeResource("state", "brief", { n: 1 }, { lifetime: "ephemeral" }).then(() => context.readResource("brief"))`,
  ));
  assert.deepEqual(await box.value("m"), { n: 1 });
  assert.deepEqual(box.files(".swamp/data").filter((path) => path.includes("brief")), []);
});

Deno.test("a delete marks every resource; reading is then refused until something is created", async () => {
  const write = "(_, context) => save(context, { id: 7 })";
  using box = oneModel({ create: write, get: write, delete: "() => ({})" });
  await box.ok("model method run m create");
  const marker = await attributes(box, "m delete");
  assert.deepEqual([marker.id, marker.deletedByMethod], [7, "delete"]);
  assert.match((await box.fails("model method run m get")).error, new RegExp(`main.*${marker.deletedAt}.*create`));
  await box.ok("model method run m create");
  assert.deepEqual(await attributes(box, "m get"), { id: 7 });
});

Deno.test("an upgrade rewrites the definition once, keeping its comments and expressions", async () => {
  using box = oneModel(
    { run: "(_, context) => save(context, context.globalArgs)" },
    `upgrades: [
      { toVersion: "2026.01.01.1", description: "", upgradeAttributes() { throw new Error("already applied"); } },
      { toVersion: "2026.03.01.1", description: "", upgradeAttributes: ({ old, ...rest }) => ({ ...rest, renamed: old }) }]`,
    "typeVersion: 2026.01.01.1\n# Ask the web team\nglobalArguments:\n  old: ${{ self.name }}\n",
  );
  for (const _ of [1, 2]) assert.deepEqual(await attributes(box, "m run"), { renamed: "m" });
  const text = box.read("models/@test/m/m.yaml");
  assert.match(
    text,
    /typeVersion: 2026\.03\.01\.1\n# Ask the web team\nglobalArguments:\n {2}renamed: .?\$\{\{ self\.name/,
  );
});

Deno.test("runModel reports each refusal, and the callee writes its own data", async () => {
  const calls = `Promise.all([
    { definition: "sh", method: "execute", arguments: { run: "echo '\${{ env.HOME }}'" } },
    { modelType: "command/shell", name: "made", method: "execute", arguments: { run: "exit 3" } },
    { definition: "nobody", method: "run" },
    { definition: "m", method: "run" },
  ].map(context.runModel)).then((all) => all.map((one) => one.ok ? one.resources[0].attributes.stdout : one.error.message))`;
  using box = new Sandbox({ ...computing("m", calls), ...definition("command/shell", "sh") });
  const [inert, failed, unknown, cycle] = await box.value("m");
  assert.equal(inert, "${{ env.HOME }}");
  assert.match(failed, /3/);
  assert.match(unknown, /nobody/);
  assert.match(cycle, /cycle/);
  assert.equal((await box.ok("model output get sh")).provenance.triggeredBy, "model");
  assert.equal((await box.ok("model get made")).autoCreated, true);
});

Deno.test("calls of one model that a method makes at once take turns, up to the limit of 100", async () => {
  const many = `Promise.all(Array.from({ length: 101 }, () => context.runModel({ definition: "leaf", method: "run" })))
    .then((all) => all.map((one) => one.ok ? one.resources[0].attributes.value : one.error.message))`;
  using box = new Sandbox({
    ...computing("m", many),
    ...computing("leaf", 'context.readResource("main").then((before) => (before?.value ?? 0) + 1)'),
  });
  const values = await box.value("m");
  assert.match(values.pop(), /100/);
  assert.deepEqual(values.sort((a, b) => a - b), Array.from({ length: 100 }, (_, n) => n + 1));
});

Deno.test("extensionFile finds a shipped asset, and createCelEnvironment gives a real one", async () => {
  const cel =
    `context.createCelEnvironment().registerFunction("twice(int): int", (n) => n * 2n).evaluate("twice(2) + x", { x: 0.5 })`;
  using box = new Sandbox({
    ...computing("m", `[Deno.readTextFileSync(context.extensionFile("assets/a.txt")), ${cel}]`),
    "manifest.yaml": "name: '@test/m'",
    "assets/a.txt": "shipped",
  });
  assert.deepEqual(await box.value("m"), ["shipped", 4.5]);
});

const GUARD = `export const extension = { type: "command/shell", methods: [], checks: [{
  "no-rm": { description: "", labels: ["policy"],
    execute: (context) => ({ pass: !context.unresolvedMethodArgs.run?.includes("rm"), errors: ["rm is not allowed"] }) },
  "on-call": { description: "", labels: ["live"], appliesTo: ["execute"], execute() { throw new Error("nobody is"); } },
}] };`;

Deno.test("checks added to a built-in type guard it on every run, and all failures come at once", async () => {
  using box = new Sandbox({
    "extensions/models/guard.ts": GUARD,
    ...definition("command/shell", "sh"),
    ...definition("command/shell", "strict", "checks: {require: [no-rm], skip: [on-call]}"),
  });
  const line = (model, ...flags) => ["model", "method", "run", model, "execute", "--input", "run=echo rm", ...flags];
  for (const _ of ["cold", "warm"]) {
    assert.match((await box.fails(line("sh"))).error, /no-rm: rm is not allowed.*on-call: nobody is/s);
  }
  await box.ok(line("sh", "--skip-check", "no-rm", "--skip-check-label", "live"));
  assert.doesNotMatch((await box.fails(line("strict", "--skip-checks"))).error, /on-call/);

  const { code, out } = await box.run("model validate sh --label live --json");
  assert.deepEqual([code, out.validations.at(-1)], [1, { name: "Check: on-call", passed: false, error: "nobody is" }]);
});

Deno.test("a method decides a gate in its own name, though not in a smoke test, and resumes nothing", async () => {
  const decide = (verb) =>
    `async (args, context) => save(context, await context.${verb}WorkflowGate({ workflowIdOrName: "w", stepName: "ok", ...args }))`;
  using box = oneModel({ get: decide("approve"), no: decide("reject") });
  box.write(workflow("w", [{ name: "ok", task: { type: "manual_approval", prompt: "Go?" } }]));
  const { id: runId } = await box.ok("workflow run w");
  const { results } = await box.ok("model smoke m");
  assert.equal(results.find(({ method }) => method === "get").status, "passed");
  assert.match((await attributes(box, "m get --input workflowIdOrName=nope")).error.message, /nope/);
  assert.match((await attributes(box, "m get --input stepName=other")).error.message, /"other".*not waiting/);
  const approval = { ok: true, runId, workflowName: "w", stepName: "ok", approved: true, decidedBy: "model:m/get" };
  assert.deepEqual(await attributes(box, "m get"), approval);
  assert.equal((await box.ok("workflow history get w")).status, "suspended");

  const second = await box.ok("workflow run w");
  assert.equal((await attributes(box, `m no --input runId=${second.id} --input reason=late`)).approved, false);
  const { status, jobs } = await box.ok(`workflow history get ${second.id}`);
  assert.deepEqual([status, jobs[0].steps[0].error], ["failed", "late"]);
});

Deno.test("an extension that replaces Date.now changes no stored time", async () => {
  using box = new Sandbox(computing("m", "1", "Date.now = () => 1700000000000.5;"));
  const before = new Date().toISOString();
  const { duration } = await box.ok("model method run m run");
  const { createdAt } = await box.ok("data get m main");
  assert.ok(duration >= 0 && createdAt >= before && createdAt.length === before.length, `${duration} ${createdAt}`);
});
