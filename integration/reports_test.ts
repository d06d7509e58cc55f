import assert from "node:assert/strict";
import { definition, modelFile } from "./support/fixtures.ts";
import { Sandbox } from "./support/sandbox.ts";
import { after, shell, workflow } from "./support/workflows.ts";

const SUMMARY = "@swamp/method-summary";

function reportFile(name: string, execute: string, scope = "method", labels: string[] = []): Record<string, string> {
  const head = JSON.stringify({ name: `@acme/${name}`, description: `About ${name}`, scope, labels }).slice(1, -1);
  return { [`extensions/reports/${name}.ts`]: `export const report = { ${head}, execute: ${execute} };` };
}

/** A result as it lies on disk, for owners and variants that only workflows make. */
function storedResult(type: string, id: string, reportScope: string, varySuffix?: string): Record<string, string> {
  const name = `report-acme-recap${varySuffix ? `-${varySuffix}` : ""}`;
  const entry = (name: string, contentType: string, raw: string) => ({
    [`.swamp/data/${type}/${id}/${name}/1/raw`]: raw,
    [`.swamp/data/${type}/${id}/${name}/1/metadata.yaml`]: JSON.stringify({
      id: crypto.randomUUID(),
      name,
      version: 1,
      contentType,
      lifetime: "30d",
      garbageCollection: 5,
      tags: { type: "report", reportName: "@acme/recap", reportScope, varySuffix },
      ownerDefinition: { ownerType: "model-method", ownerRef: id },
      createdAt: "2026-08-03T09:15:02.313Z",
    }),
  });
  return {
    ...entry(name, "text/markdown", "# Recap"),
    ...entry(`${name}-json`, "application/json", JSON.stringify({ of: varySuffix ?? id })),
  };
}

const BOX = {
  "extensions/models/box.ts": modelFile("@acme/box", {
    put: "(args, context) => save(context, args)",
    boom: "() => { throw new Error('out of cheese'); }",
  }, { more: 'reports: ["@acme/echo", "@acme/after"],' }),
  ...reportFile(
    "echo",
    "({ methodArgs }) => ({ markdown: '| Key | Text |\\n|-|-|\\n| a | one two three four |', json: methodArgs })",
    "method",
    ["ops", "debug"],
  ),
  ...reportFile("after", "() => ({ markdown: '# After', json: {} })", "model", ["ops"]),
  ...definition("@acme/box", "web"),
  ...definition("@acme/box", "db"),
};

const names = ({ results }: { results: { name?: string; reportName?: string }[] }) =>
  results.map(({ name, reportName }) => name ?? reportName);

Deno.test("reports are listed and described, and outside a repository the built-in ones are", async () => {
  using box = new Sandbox({ ...BOX, "extensions/reports/bad.ts": "export const report = { name: 'Bad' };" });
  assert.deepEqual(names(await box.ok("report list ABOUT")), ["@acme/after", "@acme/echo"]);
  assert.deepEqual(await box.ok("report type list model"), await box.ok("report type search model"));
  assert.deepEqual((await box.ok("report describe @acme/echo")).labels, ["ops", "debug"]);
  assert.match((await box.fails("report describe @acme/ecko")).error, /@acme\/ecko[^]*bad\.ts[^]*"@acme\/echo"\?/);

  using outside = new Sandbox({}, { bare: true });
  assert.equal((await outside.ok(`report describe ${SUMMARY}`)).scope, "method");
});

Deno.test("stored results are searched and read back", async (t) => {
  using box = new Sandbox(BOX);
  assert.match((await box.run("report search")).stdout, /No results yet/);
  await box.ok("model method run web put --input n=1");
  await box.ok("model method run web put --input n=2");
  await box.fails("model method run db boom");

  await t.step("newest first, and no model report after a failure", async () => {
    const { results } = await box.ok("report search acme");
    assert.equal(results[0].modelName, "db");
    assert.deepEqual(results.map((r: Record<string, string>) => `${r.modelName} ${r.reportName} ${r.version}`).sort(), [
      "db @acme/echo 1",
      "web @acme/after 2",
      "web @acme/echo 2",
    ]);
  });
  await t.step("each filter narrows", async () => {
    assert.deepEqual(names(await box.ok("report search --model web --label ops --label debug")), ["@acme/echo"]);
    assert.deepEqual(names(await box.ok("report search --scope model")), ["@acme/after"]);
    assert.deepEqual(names(await box.ok(`report search --type ${SUMMARY}`)), [SUMMARY, SUMMARY]);
    assert.deepEqual(names(await box.ok("report search --type @acme/ech")), []);
    assert.equal((await box.fails("report search --model nope")).code, "model_not_found");
  });
  await t.step("any kept version is read", async () => {
    assert.deepEqual((await box.ok("report get @acme/echo --model web")).json, { n: "2" });
    assert.deepEqual((await box.ok("report get @acme/echo --model web --version 1")).json, { n: "1" });
    assert.match((await box.fails("report get @acme/after --version 3")).error, /Versions: 1, 2/);
  });
  await t.step("an error lists what could be meant", async () => {
    assert.match((await box.fails("report get @acme/echo")).error, /--model db, --model web/);
    assert.match((await box.fails("report get @acme/after --model db")).error, /@acme\/after for db.*@acme\/echo/);
  });
  await t.step("tables are rendered to a width, or left as Markdown", async () => {
    const get = async (flags: string, env = {}) =>
      (await box.run(`report get @acme/echo --model web${flags}`, { env })).stdout;
    assert.match(await get(""), /^a +one two three four$/m);
    assert.match(await get(" --markdown"), /^> `@acme\/echo` v2 of web.*\n\n\| Key \| Text \|/);
    assert.match(await get(" --max-col-width 8"), /^a +one two$/m);
    assert.match(await get("", { SWAMP_REPORT_MAX_WIDTH: "13" }), /^a +one two$/m);
    const bad = await box.run("report get @acme/after", { env: { SWAMP_REPORT_MAX_WIDTH: "wide" } });
    assert.match(bad.stderr, /SWAMP_REPORT_MAX_WIDTH "wide"/);
  });
});

Deno.test("results on workflows are found by the name in the workflow's file, or in a record of its run", async () => {
  const [ship, gone] = [crypto.randomUUID(), crypto.randomUUID()];
  const run = { id: "1", workflowId: gone, workflowName: "gone", status: "failed", jobs: [] };
  using box = new Sandbox({
    "workflows/workflow-ship.yaml": `id: ${ship}\nname: ship\n`,
    "workflows/workflow-broken.yaml": "id: [",
    [`.swamp/workflow-runs/${gone}/workflow-run-1.yaml`]: JSON.stringify(run),
    ...storedResult("workflow", ship, "workflow"),
    ...storedResult("workflow", gone, "workflow"),
  });
  const found = await box.ok("report get @acme/recap --workflow ship");
  assert.deepEqual([found.modelType, found.modelId, found.workflowName], ["workflow", ship, "ship"]);
  assert.deepEqual((await box.ok("report get @acme/recap --workflow gone")).json, { of: gone });
  assert.equal((await box.ok(`report search --workflow ${ship}`)).results[0].modelName, "ship");
  assert.match((await box.fails("report get @acme/recap")).error, /--workflow gone, --workflow ship/);
  assert.match((await box.fails("report search --workflow shop")).error, /Workflow not found: shop/);
});

Deno.test("variants are searched by name, and one of several must be chosen", async () => {
  const id = crypto.randomUUID();
  using box = new Sandbox({
    ...storedResult("a/b", id, "method", "north"),
    ...storedResult("a/b", id, "method", "json"),
  });
  assert.deepEqual((await box.ok("report search NORTH")).results.length, 1);
  assert.deepEqual((await box.ok("report get @acme/recap --variant json")).json, { of: "json" });
  assert.match((await box.fails("report get @acme/recap")).error, /json, north.*--variant/);
  assert.match((await box.fails("report get @acme/recap --variant south")).error, /"south".*json, north/);
});

Deno.test("a failing report fails the command, but neither the data nor the other reports", async () => {
  using box = new Sandbox({
    ...BOX,
    ...reportFile("rude", "({ methodArgs }) => { methodArgs.list.pop(); throw new Error('no ink'); }"),
    ...reportFile("blank", "({ methodArgs }) => ({ markdown: ' ', json: methodArgs })"),
    ...definition("@acme/box", "web", 'reports: { require: ["@acme/rude", "@acme/blank", "../lost"] }'),
  });
  const { code, out } = await box.run("model method run web put --input list:json=[1,2] --json");
  assert.deepEqual([code, out.status, out.reports["@acme/rude"].error], [1, "failed", "no ink"]);
  assert.match(out.reports["../lost"].error, /\.\.\/lost does not exist/);
  assert.deepEqual(out.reports["@acme/blank"].json, { list: [1, 2] });
  assert.deepEqual((await box.ok("data get web main")).content, { list: [1, 2] });
  assert.equal((await box.ok("report get @acme/rude")).json.message, "no ink");
  assert.deepEqual(names(await box.ok("report search acme")).sort(), ["@acme/after", "@acme/echo", "@acme/rude"]);
});

Deno.test("--report warns of each name that selects nothing", async () => {
  using box = new Sandbox({ ...BOX, ...definition("@acme/box", "web", 'reports: { skip: ["@acme/after"] }') });
  const { out, stderr } = await box.run("model method run web put --json --report @acme/echo --report @acme/after");
  assert.deepEqual(Object.keys(out.reports), ["@acme/echo"]);
  assert.deepEqual(stderr.match(/--report \S+/g), ["--report @acme/after"]);
});

Deno.test("a workflow's report sees the arguments of the steps from before it was resumed", async () => {
  const gate = { name: "ok", task: { type: "manual_approval", prompt: "Go?" }, ...after("a") };
  using box = new Sandbox({
    "extensions/reports/args.ts": `export const report = { name: "@test/args", description: "d", scope: "workflow",
      execute: (c) => ({ markdown: "x", json: c.stepExecutions.map((s) => [s.methodArgs, s.dataHandles.length]) }) };`,
    ...workflow("w", [shell("a", "echo 1"), gate, shell("b", "echo 2", after("ok"))], {
      reports: { require: ["@test/args"] },
    }),
  });
  for (const line of ["run w", "approve w ok", "resume w"]) await box.ok(`workflow ${line}`);
  assert.deepEqual((await box.ok("report get @test/args")).json, [[{ run: "echo 1" }, 2], [{ run: "echo 2" }, 2]]);
});

Deno.test("a report that edits the output specs changes nothing in the summary", async () => {
  const execute =
    `(context) => (context.outputSpecs.forEach((spec) => delete spec.schema), { markdown: "x", json: {} })`;
  const more = `reports: [{ name: "@test/edits", description: "d", scope: "method", execute: ${execute} }],`;
  using box = new Sandbox({
    "extensions/models/m.ts": modelFile("@test/m", { run: "() => ({})" }, { more }),
    ...definition("@test/m", "m"),
  });
  const { reports } = await box.ok("model method run m run");
  assert.equal(reports["@test/edits"].success, true);
  assert.equal(reports["@swamp/method-summary"].json.outputSpecs[0].schema.type, "object");
});
