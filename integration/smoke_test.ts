import assert from "node:assert/strict";
import { join } from "pathe";
import { EXECUTABLE, PROJECT, type Sandbox, until } from "./support/sandbox.ts";
import { SHAPES, TOKEN, widgetApi, widgetModel, widgetRepo } from "./support/widgets.ts";

const MANUAL = Deno.readTextFileSync(join(PROJECT, "design/smoke.md"));
const NAME = /^smoke-test-widget-\d{13}$/;

/** The document, and a line for each result but those without an argument. */
async function smoke(box: Sandbox, flags = "") {
  const { code, out, stdout, stderr } = await box.run(`model smoke widgets --json ${flags}`.trim());
  assert.equal(code, out.passed ? 0 : 1);
  assert.doesNotMatch(stdout + stderr, /s3cret|k3y-of/);
  const calls = out.results.filter((result) => !result.case.startsWith("without"));
  const errors = calls.map(({ error }) => error).join("\n");
  return { ...out, errors, calls: calls.map(({ method, status }) => `${method} ${status}`) };
}

/** Every file and its content, but the cache of bundles. */
function contents(box: Sandbox) {
  return box.files().filter((file) => !/bundles|extension/.test(file)).map((file) => [file, box.read(file)]);
}

Deno.test("a sound API passes, is only read without --write, and is left as it was with it", async () => {
  await using api = widgetApi();
  using box = widgetRepo(api.url, SHAPES.plain, {}, "methods: {delete: {arguments: {id: w1}}}");
  const before = contents(box);
  const plan = await box.run("model smoke widgets --write --plan");
  assert.deepEqual([plan.code, api.requests], [0, []]);

  const reading = await smoke(box);
  assert.deepEqual(reading.calls, [
    "list passed",
    ...["get", "create", "update", "delete", "purge"].map((m) => `${m} skipped`),
  ]);
  assert.deepEqual([reading.passed, reading.results[1].error, api.changes()], [true, "no value for id", []]);
  assert.deepEqual(
    reading.results.filter((one) => one.case.startsWith("without")).map((one) =>
      `${one.method} ${one.case} ${one.status}`
    ),
    ["get id", "create name", "create size", "update id", "delete id"]
      .map((words) => `${words.replace(" ", " without ")} passed`),
  );

  box.write({ "../plan.yaml": plan.stdout });
  const writing = await smoke(box, "--write --plan-file ../plan.yaml");
  assert.deepEqual(writing.calls.slice(-4), ["create passed", "get passed", "update passed", "delete passed"]);
  assert.deepEqual([writing.modelName, writing.type, writing.passed, writing.leftovers], [
    "widgets",
    "@test/widget",
    true,
    [],
  ]);
  assert.deepEqual(api.changes(), ["POST /widgets", "PATCH /widgets/w2", "DELETE /widgets/w2"]);
  assert.match(JSON.parse(api.requests.find(({ method }) => method === "POST").body).name, NAME);
  assert.deepEqual(contents(box), before);
});

Deno.test("each of the three faults fails the call that has it", async () => {
  await using api = widgetApi("content type");
  using box = widgetRepo(api.url, SHAPES.plain, {}, "methods: {delete: {arguments: {id: w1}}}");
  const wrongType = await smoke(box, "--write --method update");
  assert.deepEqual([wrongType.passed, wrongType.calls], [false, ["create passed", "update failed", "delete passed"]]);
  assert.match(wrongType.errors, /415/);

  api.hooks.fault = "missing field";
  const table = await box.run("model smoke widgets --write --markdown");
  assert.equal(table.code, 1);
  assert.match(table.stdout, /^\| `create` \| widget \| create \| \*\*failed\*\* \|.*owner is required/m);
  assert.match(table.stdout, /^\| `delete` \| widget \| delete \| skipped \|/m);
  assert.deepEqual([api.changes().at(-1), api.names()], ["POST /widgets", ["prod"]]);

  api.hooks.fault = "protected";
  const blocked = await smoke(box, "--write");
  assert.deepEqual([blocked.passed, blocked.calls.at(-1)], [false, "delete failed"]);
  assert.deepEqual(blocked.leftovers.map(({ name, id }) => [name, id]), [[api.names()[1], "w3"]]);
});

Deno.test("a model that names an existing resource keeps it, its data and its secret; a leftover's command removes that alone", async () => {
  await using api = widgetApi();
  using box = widgetRepo(api.url, SHAPES.stored, { name: "mine", token: "${{ vault.get('safe', 'token') }}" });
  await box.ok("vault put safe token", { stdin: TOKEN });
  const fresh = await smoke(box, "--method get");
  assert.deepEqual([fresh.passed, fresh.calls], [true, ["get skipped"]]);
  await box.ok("model method run widgets create");
  const before = contents(box);

  api.hooks.before = (call) => call.startsWith("DELETE") && new Response("later", { status: 503 });
  const { calls, leftovers: [left] } = await smoke(box, "--write");
  assert.deepEqual(calls, [...["get", "create", "get", "update", "sync"].map((m) => `${m} passed`), "delete failed"]);
  assert.doesNotMatch(box.read(`.swamp/delete-${left.name}.yaml`), /s3cret|k3y-of/);
  api.hooks.before = undefined;
  const removal = await box.shell(left.command);
  assert.equal(removal.code, 0, removal.stdout + removal.stderr);
  assert.deepEqual(api.changes().slice(2), ["PATCH /widgets/w3", "DELETE /widgets/w3", "DELETE /widgets/w3"]);
  assert.deepEqual([api.names(), contents(box)], [["prod", "mine"], before]);
});

Deno.test("Ctrl-C waits for a create that is under way, and cleans up in reverse order", async () => {
  await using api = widgetApi();
  using box = widgetRepo(api.url, SHAPES.picked);
  const { child, done } = box.spawn(EXECUTABLE, ["model", "smoke", "widgets", "--write", "--json"]);
  api.hooks.after = async (call) => {
    if (call !== "POST /gadgets") return;
    child.kill("SIGINT");
    await new Promise((resolve) => setTimeout(resolve, 300));
  };
  const { code, out } = await done;
  assert.deepEqual([code, out.passed, out.leftovers], [1, false, []]);
  assert.deepEqual(api.changes(), ["POST /widgets", "POST /gadgets", "DELETE /gadgets/w3", "DELETE /widgets/w2"]);
});

Deno.test("what a create made before it failed is found and removed, and what a kill leaves has its plan", async () => {
  await using api = widgetApi();
  using box = widgetRepo(api.url, SHAPES.plain);
  api.hooks.after = (call) => call.startsWith("POST") && new Response("<html>");
  const { calls } = await smoke(box, "--write");
  assert.deepEqual([calls.includes("create failed"), calls.at(-1), api.names()], [true, "delete passed", ["prod"]]);

  const { child, done } = box.spawn(EXECUTABLE, ["model", "smoke", "widgets", "--write"]);
  api.hooks.after = (call) => call.startsWith("PATCH") && (child.kill("SIGKILL"), done);
  await done;
  await smoke(box, `--write --plan-file .swamp/delete-${api.names()[1]}.yaml`);
  assert.deepEqual(api.names(), ["prod"]);
});

Deno.test("nothing is changed through an argument that names what exists, whoever wrote the plan", async () => {
  await using api = widgetApi();
  using box = widgetRepo(api.url, SHAPES.astray, { target: "prod" });
  const { errors, leftovers } = await smoke(box, "--write");
  assert.match(errors, /not run: .* found something else/);
  assert.equal(leftovers.length, 1);

  box.write({
    ...widgetModel(SHAPES.plain, "target: text"),
    "plan.yaml": `steps:
      - {id: all, method: list}
      - {method: delete, resource: widget, arguments: {id: w1}}
      - {method: create, resource: gadget, arguments: {name: other, size: s}}
      - {method: create, resource: widget, arguments: {name: "\${{ smoke.name }}", size: s}}
      - {method: update, resource: widget, arguments: {id: "\${{ steps.all.attributes.items[0].id }}", color: red}}
      - {method: delete, resource: widget, arguments: {id: "\${{ smoke.name }}-none"}, expect: failure, error: "404"}
cleanup:
      - {method: delete, resource: gadget, arguments: {id: "\${{ smoke.id }}"}}
      - {method: delete, resource: widget, arguments: {id: "\${{ smoke.id }}"}}`,
  });
  const { calls } = await smoke(box, "--write --plan-file plan.yaml");
  assert.deepEqual(
    calls.map((call) => call.split(" ")[1]).join(),
    "passed,failed,failed,passed,failed,passed,passed,skipped",
  );
  assert.deepEqual(api.changes().filter((call) => /w1|prod|PATCH/.test(call)), []);
  assert.deepEqual(api.names(), ["prod", leftovers[0].name]);

  const sent = api.requests.length;
  box.write({ "plan.yaml": box.read("plan.yaml").replaceAll("${{ smoke.id }}", "w1") });
  const refused = await box.run("model smoke widgets --write --plan-file plan.yaml");
  assert.deepEqual([refused.code, api.requests.length], [1, sent]);
  assert.match(refused.stderr, /cleanup\[1\]: would be refused: id names something/);
});

Deno.test("a child gets its parent's id, which a list gives if the create stored none", async () => {
  await using api = widgetApi();
  using box = widgetRepo(api.url, SHAPES.nested);
  const { passed, errors } = await smoke(box, "--write");
  assert.ok(passed, errors);
  assert.deepEqual(api.changes(), ["POST /widgets", "POST /gadgets", "DELETE /gadgets/w3", "DELETE /widgets/w2"]);
  assert.equal(JSON.parse(api.requests.findLast(({ method }) => method === "POST").body).widgetId, "w2");
});

Deno.test("a denial is no failure unless every call is denied, and a call that hangs is one", async () => {
  await using api = widgetApi();
  using box = widgetRepo(api.url, SHAPES.picked);
  api.hooks.before = (call) => call.includes("gadgets") && new Response(`no, ${TOKEN}`, { status: 403 });
  const some = await smoke(box, "--write");
  assert.deepEqual([some.passed, some.calls.slice(0, 4)], [true, [
    "list passed",
    "list denied",
    "create passed",
    "create denied",
  ]]);

  api.hooks.before = () => new Response(null, { status: 401 });
  const all = await box.run("model smoke widgets");
  assert.equal(all.code, 1);
  assert.match(all.stdout, /2 denied.*every call was denied/);

  let isOver = false;
  api.hooks.before = (call) => call.includes("gadgets") && until(() => isOver, "the end");
  const slow = await smoke(box, "--method list --timeout 2").finally(() => isOver = true);
  assert.deepEqual([slow.calls[1], slow.errors.includes("limit of 2 s")], ["list failed", true]);
});

Deno.test("the manual's plan passes under the sandbox, and its hook stops a push once the code is broken", async () => {
  await using api = widgetApi();
  using box = widgetRepo(api.url, SHAPES.plain);
  const sandboxed = `defaultDriver: sandbox\ndefaultDriverConfig: {net: ["${new URL(api.url).host}"]}`;
  const plan = /```yaml\n([^]*?)```/.exec(MANUAL)[1].replace("@acme/widgets", "@test/widget");
  box.write({ ".swamp.yaml": sandboxed, "plan.yaml": plan });
  const { calls, errors } = await smoke(box, "--write --plan-file plan.yaml");
  assert.deepEqual(calls, ["create", "get", "create", "list", "update", "delete"].map((m) => `${m} passed`), errors);

  const git = "git -c user.name=t -c user.email=t@example.com";
  await box.shell(`git init -q --bare ../remote && git init -q && ${git} commit -q --allow-empty -m one`);
  box.write({ ".swamp.yaml": "repoVersion: 1", ".git/hooks/pre-push": /```sh\n(#![^]*?)```/.exec(MANUAL)[1] });
  const push = (branch) => box.shell(`chmod +x .git/hooks/pre-push && git push -q ../remote HEAD:refs/heads/${branch}`);
  assert.equal((await push("sound")).code, 0);
  box.write(widgetModel(SHAPES.plain.replace('"PATCH", "widgets/"', '"PATCH", "widgts/"')));
  assert.match((await push("broken")).stdout, /✗ update[^]*404/);
  assert.deepEqual([box.files("../remote/refs/heads"), api.names()], [["../remote/refs/heads/sound"], ["prod"]]);
});

Deno.test("an upgrade does not bring the model's own name back, and the files that a method writes do not stay", async () => {
  await using api = widgetApi();
  using box = widgetRepo(api.url, "", { title: "prod" });
  const upgrades = `upgrades: [{ toVersion: "2026.03.01.1", description: "Rename",
    upgradeAttributes: ({ title, ...rest }) => ({ ...rest, name: title }) }],`;
  const show = `show_log: m({}, async (_, c) => {
    const writer = c.createFileWriter("text", "log");
    await writer.writeLine("one");
    Deno.writeTextFileSync(await writer.getFilePath(), "two", { append: true });
    if ((await writer.finalize()).size !== 7) throw new Error("lost");
  }),`;
  box.write(widgetModel(SHAPES.stored + show, "name: text", upgrades));
  const before = contents(box);
  const { passed, errors, calls } = await smoke(box, "--write");
  assert.deepEqual([passed, calls[0], calls.at(-1)], [true, "show_log passed", "delete passed"], errors);
  assert.deepEqual([api.names(), contents(box)], [["prod"], before]);
});

Deno.test("a create that gives back another's resource owns nothing, and a delete that misses is not believed", async () => {
  await using api = widgetApi();
  using box = widgetRepo(api.url, SHAPES.plain);
  api.hooks.before = (call) => call.startsWith("POST") && Response.json({ id: "w1", name: "prod" });
  const adopted = await smoke(box, "--write");
  assert.match(adopted.errors, /it stored "prod" in place of smoke-test-/);
  assert.deepEqual([adopted.passed, api.changes()], [false, ["POST /widgets"]]);

  api.hooks.before = (call) =>
    call.endsWith("/w2") && Response.json({}, { status: call.startsWith("GET") ? 404 : 200 });
  const { leftovers } = await smoke(box, "--write");
  assert.deepEqual(leftovers.map(({ error }) => error), [`a list still shows ${api.names()[1]}`]);
});

Deno.test("a remote datastore is sent nothing, and an id that is sensitive is used without being stored", async () => {
  await using api = widgetApi();
  using box = widgetRepo(api.url, SHAPES.plain);
  const model = "extensions/models/widget.ts";
  box.write({
    [model]: box.read(model).replace("state: { schema,", "state: { schema, sensitiveOutput: true,"),
    "extensions/datastores/shelf.ts": Deno.readTextFileSync(join(PROJECT, "integration/support/shelf.ts")),
    ".swamp.yaml": JSON.stringify({ repoId: "one", datastore: { type: "@test/shelf", config: { remote: box.home } } }),
  });
  const before = contents(box);
  const { passed, errors, calls } = await smoke(box, "--write");
  assert.deepEqual([passed, calls.at(-1), api.names()], [true, "delete passed", ["prod"]], errors);
  assert.deepEqual([box.files(box.home), contents(box)], [[], before]);
});
