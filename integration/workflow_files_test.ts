import assert from "node:assert/strict";
import * as z from "zod";
import { parseDocument } from "../src/domain/files/parse.ts";
import { PROJECT, Sandbox } from "./support/sandbox.ts";

const PASS = '{ type: assert, expr: "true", message: fine }';

/** Its steps begin on line 6. */
function workflow(name: string, steps = [`{ name: s, task: ${PASS} }`], id: string = crypto.randomUUID()): string {
  return `id: ${id}\nname: "${name}"\njobs:\n  - name: main\n    steps:\n${
    steps.map((step) => `      - ${step}\n`).join("")
  }`;
}

const after = (step, type = "succeeded") => `dependsOn: [{ step: ${step}, condition: { type: ${type} } }]`;
const calling = (name, task) => `{ name: ${name}, task: { type: model_method, ${task} } }`;

Deno.test("a workflow is created, found, replaced, renamed and deleted with its runs", async () => {
  using box = new Sandbox();
  const { id } = await box.ok("workflow create nightly");
  assert.match((await box.fails("workflow create nightly")).error, /already exists/);
  assert.match((await box.fails("workflow create Night_Job")).error, /night-job/);
  const scoped = await box.ok("workflow create @team/sweep");
  assert.equal(scoped.path, box.path(`workflows/workflow-${scoped.id}.yaml`));
  assert.deepEqual((await box.ok("workflow search NIGHT")).results, [{
    id,
    name: "nightly",
    jobCount: 1,
    hasInputs: false,
  }]);

  const before = box.read("workflows/workflow-nightly.yaml");
  assert.match((await box.fails("workflow edit nightly", { stdin: "name: nightly\njobs: []" })).error, /stdin:2:1/);
  assert.equal((await box.fails("workflow edit nightly", { stdin: workflow("@team/sweep") })).code, "already_exists");
  assert.equal(box.read("workflows/workflow-nightly.yaml"), before);
  const { path } = await box.ok(`workflow edit ${id}`, { stdin: `# kept\n${workflow("daily", undefined, "any")}` });
  assert.equal(path, box.path("workflows/workflow-daily.yaml"));
  assert.ok(box.read(path).startsWith(`# kept\nid: ${id}\n`));

  box.write({ "workflows/workflow-copy.yaml": workflow("copy", undefined, id) });
  await Promise.all([box.ok("workflow run daily"), box.ok("workflow run copy")]);
  assert.equal((await box.ok("workflow delete copy")).runsDeleted, 1);
  assert.match((await box.run("workflow delete daily")).stderr, /--yes/);
  assert.deepEqual(await box.ok("workflow delete daily"), {
    deleted: { id, name: "daily", workflowPath: path },
    runsDeleted: 1,
  });
  assert.deepEqual(box.files().filter((file) => /workflows|workflow-runs/.test(file)), [
    `workflows/workflow-${scoped.id}.yaml`,
  ]);
});

Deno.test("own workflows hide those of extensions, sources and pulled extensions, which are read-only", async () => {
  const pulled = ".swamp/pulled-extensions/@acme/kit/workflows";
  using box = new Sandbox({
    "workflows/workflow-1.yaml": workflow("a"),
    "workflows/below/workflow-2.yaml": workflow("unseen"),
    "extensions/workflows/x/a.yaml": workflow("a"),
    "extensions/workflows/x/b.yaml": workflow("b"),
    ".swamp-sources.yaml": "sources: [{ path: ../loose }]",
    "../loose/b.yaml": workflow("b"),
    "../loose/c.yaml": workflow("c"),
    "../loose/settings.yaml": "colour: red",
    "../loose/dist/e.yaml": workflow("unseen"),
    "extensions/models/upstream_extensions.json": '{"@acme/kit": {}}',
    [`${pulled}/c.yaml`]: workflow("c"),
    [`${pulled}/d.yaml`]: workflow("d"),
  });
  const { out, stderr } = await box.run("workflow list");
  assert.deepEqual([out.results.map(({ name }) => name), stderr], [["a", "b", "c", "d"], ""]);
  assert.deepEqual(
    await Promise.all(out.results.map(async ({ name }) => (await box.ok(`workflow get ${name}`)).path)),
    ["workflows/workflow-1.yaml", "extensions/workflows/x/b.yaml", "../loose/c.yaml", `${pulled}/d.yaml`].map((file) =>
      box.path(file)
    ),
  );
  assert.match((await box.fails("workflow delete d")).error, /read-only/);
  const original = box.read(`${pulled}/d.yaml`);
  const { path, id } = await box.ok("workflow edit d", { stdin: workflow("d") });
  assert.deepEqual([path, id], [box.path("workflows/workflow-d.yaml"), out.results[3].id]);
  assert.equal(box.read(`${pulled}/d.yaml`), original);
});

Deno.test("a broken file gives its reason, hides nothing, and can be repaired", async () => {
  const id = crypto.randomUUID();
  using box = new Sandbox({
    "workflows/workflow-1.yaml": workflow("typo", [`{ name: s, wieght: 1, task: ${PASS} }`], id),
    "workflows/workflow-syntax.yaml": "jobs: [",
    "workflows/workflow-old.yml": workflow("old"),
    "workflows/workflow-sound.yaml": workflow("sound"),
  });
  const { out, stderr } = await box.run("workflow list");
  assert.deepEqual([out.results.length, stderr.match(/Skipping/g)?.length], [1, 3]);
  const { code, error } = await box.fails(`workflow get ${id}`);
  assert.equal(code, "workflow_load_failed");
  assert.match(error, /workflow-1\.yaml:6:20: .*"wieght".*"weight"/);
  assert.equal((await box.fails("workflow get syntax")).code, "workflow_load_failed");
  assert.match((await box.fails("workflow get old")).error, /not found[^]*workflow-old\.yml/);

  const { workflows } = (await box.run("workflow validate --json")).out;
  assert.deepEqual(workflows.map(({ workflowName, passed }) => [workflowName, passed]), [
    [box.path("workflows/workflow-syntax.yaml"), false],
    ["sound", true],
    ["typo", false],
  ]);
  const opened = await box.ok("workflow edit typo", { env: { EDITOR: "sed -i.bak s/wieght/weight/" } });
  assert.deepEqual([opened.status, opened.id], ["opened", id]);
  box.write({ "extensions/workflows/x.yaml": Uint8Array.from("name: latin # \xe9", (char) => char.charCodeAt(0)) });
  assert.match((await box.fails("workflow get latin")).error, /does not load.*UTF-8/);
  await box.ok("workflow edit syntax", { stdin: workflow("syntax") });
  assert.equal((await box.ok("workflow validate")).totalPassed, 3);
});

Deno.test("validate gives every finding, at its place", async () => {
  const steps: [string, RegExp?][] = [
    [`{ name: hen, ${after("egg")}, task: ${PASS} }`, /^failed .*hen -> egg -> hen/],
    [`{ name: egg, ${after("hen")}, task: ${PASS} }`],
    [`{ name: self, ${after("self")}, task: ${PASS} }`, /^failed .*self -> self/],
    [`{ name: egg, task: ${PASS} }`, /^failed Duplicate.*"egg"/],
    [`{ name: lost, ${after("hne")}, task: ${PASS} }`, /^failed .*"hne". Did you mean "hen"/],
    [`{ name: late, ${after("lost", "failed")}, task: ${PASS} }`, /^warning .*allowFailure/],
    ['{ name: a, task: { type: assert, expr: "${{ true }}", message: m } }', /^failed .*bare CEL/],
    [calling("b", "modelIdOrName: greter, methodName: execute"), /^warning .*Did you mean "greeter"/],
    [calling("c", "modelType: command/shel, modelName: n, methodName: x"), /^failed .*Did you mean "command\/shell"/],
    [calling("d", "modelIdOrName: greeter, methodName: exec"), /^failed .*Did you mean "execute"/],
    [calling("e", "modelIdOrName: greeter, methodName: execute"), /^failed .*inputs\.who/],
    [calling("f", "modelIdOrName: greeter, methodName: execute, inputs: { who: me }")],
    [
      calling("g", "modelType: command/shell, modelName: n, methodName: execute, inputs: { rn: ls }"),
      /^failed .*"rn".*"run"/,
    ],
    [calling("h", 'modelType: command/shell, modelName: n, methodName: execute, inputs: "${{ inputs.all }}"')],
    [calling("i", 'modelIdOrName: "${{ inputs.model }}", methodName: any')],
    [calling("j", "modelType: acme/zone, modelName: z, methodName: look"), /^failed .*global argument region/],
    [calling("k", "modelType: acme/zone, modelName: z, methodName: look, inputs: { region: eu }")],
    [calling("l", "modelType: acme/zone, modelName: z, methodName: look, globalArgs: { region: eu }")],
    ["{ name: m, task: { type: workflow, workflowIdOrName: child } }", /^failed .*input size/],
    ["{ name: n, task: { type: workflow, workflowIdOrName: child, inputs: { size: 1 } } }"],
    ["{ name: o, task: { type: workflow, workflowIdOrName: unknown } }"],
  ];
  using box = new Sandbox({
    "workflows/workflow-w.yaml": workflow("w", steps.map(([step]) => step)),
    "workflows/workflow-child.yaml": `${workflow("child")}inputs: { properties: { size: {} }, required: [size] }`,
    "models/greeter.yaml": `type: command/shell\nid: ${crypto.randomUUID()}\nname: greeter\nversion: 1\n` +
      'methods: { execute: { arguments: { run: "echo ${{ inputs.who }}" } } }',
    "extensions/models/zone.ts": `import { z } from "npm:zod@4";
      export const model = { type: "acme/zone", version: "2026.01.01.1",
        globalArguments: z.object({ region: z.string(), tier: z.string().default("a") }),
        methods: { look: { description: "Looks", arguments: z.object({ depth: z.number().default(1) }), execute() {} } } };`,
  });
  const { code, out } = await box.run("workflow validate w --json");
  assert.deepEqual([code, out.passed, out.totalWarnings], [1, false, 2]);
  const findings = out.validations.filter(({ error }) => error);
  steps.forEach(([step, expected = /^$/], index) => {
    const here = findings.filter(({ line }) => line === index + 6);
    assert.match(here.map(({ passed, error }) => `${passed ? "warning" : "failed"} ${error}`).join(), expected, step);
  });
  assert.equal(findings.length, steps.filter(([, expected]) => expected).length);
  assert.match((await box.run("workflow validate w")).stdout, /workflows\/workflow-w\.yaml:10:37\n.*"hne"/);
});

Deno.test("the graph shows levels, conditions and cycles within 80 columns", async () => {
  const steps = [
    `{ name: last, ${after("b", "completed")}, task: { type: manual_approval, prompt: ${"word ".repeat(30)}} }`,
    `{ name: b, task: ${PASS} }`,
    `{ name: a, allowFailure: true, task: ${PASS} }`,
    `{ name: loop, ${after("loop")}, task: ${PASS} }`,
  ];
  using box = new Sandbox({ "workflows/workflow-w.yaml": workflow("w", steps) });
  const { stdout } = await box.run("workflow get w --graph");
  assert.match(stdout, /┌─ a .*may fail.*\n.*└─ b .*\n *▼\n.*last[^]*← b \(completed\)[^]*cycle.*\n.*loop/);
  assert.deepEqual(stdout.split("\n").filter((line) => line.length > 80), []);
  assert.deepEqual(await box.ok("workflow get w --graph"), await box.ok("workflow get w"));
});

Deno.test("the manual's example is valid, also by the published schema", async () => {
  const [, text] = /```yaml\n([^]*?)```/.exec(Deno.readTextFileSync(`${PROJECT}/design/workflow-files.md`))!;
  using box = new Sandbox({ "workflows/workflow-backup.yaml": text });
  assert.equal((await box.ok("workflow validate backup")).totalWarnings, 0);
  const schema = z.fromJSONSchema((await box.ok("workflow schema get", { cwd: box.home })).workflow);
  const passes = (yaml) => schema.safeParse(parseDocument(yaml, "f")).success;
  assert.deepEqual([text, text.replace("retry", "retries"), text.replace("succeeded", "done")].map(passes), [
    true,
    false,
    false,
  ]);
});

Deno.test("a workflow keeps its models from deletion, and its data from pruning even when it is broken", async () => {
  const text = workflow("w", [calling("s", "modelIdOrName: m, methodName: execute, inputs: { run: 'true' }")]);
  using box = new Sandbox({ ".swamp-sources.yaml": "sources: [{ path: ../shared }]", "../shared/w.yaml": text });
  await box.ok("model create command/shell m");
  await box.ok("workflow run w");
  assert.match((await box.fails("model delete m --force")).error, /1 workflow: w/);
  const pruned = async () => (await box.ok("data prune")).reclaimedModels.map(({ type }) => type);
  assert.deepEqual(await pruned(), []);
  box.write({ "../shared/w.yaml": `${text}: [` });
  assert.deepEqual(await pruned(), []);
  Deno.removeSync(box.path("../shared/w.yaml"));
  assert.deepEqual(await pruned(), ["workflow"]);
});
