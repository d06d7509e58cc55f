import assert from "node:assert/strict";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { descendants, isAlive, processRows } from "../src/infrastructure/processes/process_table.ts";
import { computing, definition, modelFile, vaultFile } from "./support/fixtures.ts";
import { CACHE, EXECUTABLE, NO_REGISTRY, Sandbox, until } from "./support/sandbox.ts";

const SHELL = { ...definition("command/shell", "sh"), ...definition("command/shell", "other") };
const shell = (run, model = "sh") => ({ model, method: "execute", input: { run } });
const attributes = (run) => run.dataArtifacts[0].attributes;
const workflow = (name, run) => ({
  [`workflows/workflow-${name}.yaml`]: JSON.stringify({
    id: "7b0a3f52-5a52-4c0e-9d55-1f6f0c1f2a01",
    name,
    jobs: [{
      name: "job",
      steps: [{
        name: "step",
        task: { type: "model_method", modelIdOrName: "sh", methodName: "execute", inputs: { run } },
      }],
    }],
  }),
});

/** The SDK's client on the built executable. Anything on stdout that is not protocol fails the test. */
async function connect(box, args = ["--allow-run"], env = {}) {
  const transport = new StdioClientTransport({
    command: EXECUTABLE,
    args: ["mcp", ...args],
    cwd: box.repo,
    env: { HOME: box.home, XDG_CACHE_HOME: CACHE, SWAMP_CLUB_URL: NO_REGISTRY, ...env },
    stderr: "pipe",
  });
  const client = new Client({ name: "test", version: "1" });
  const [errors, said] = [[], []];
  client.onerror = (error) => errors.push(error.message);
  transport.stderr.on("data", (chunk) => said.push(chunk));
  await client.connect(transport);
  const call = (name, given = {}, options) => client.callTool({ name, arguments: given }, undefined, options);
  const expecting = (isError) => async (...request) => {
    const result = await call(...request);
    assert.equal(result.isError, isError, result.content[0].text);
    assert.deepEqual(result.structuredContent, JSON.parse(result.content[0].text));
    assert.equal(result.structuredContent.stack, undefined);
    return result.structuredContent;
  };
  return {
    client,
    pid: transport.pid,
    call,
    ok: expecting(false),
    fails: expecting(true),
    stderr: () => said.join(""),
    async [Symbol.asyncDispose]() {
      await client.close();
      assert.deepEqual(errors, []);
    },
  };
}

Deno.test("mcp: a short list of tools, which give what --json gives", async () => {
  using box = new Sandbox({ ...SHELL, ...workflow("flow", "echo step"), ...vaultFile("main") });
  await using mcp = await connect(box);
  const { tools } = await mcp.client.listTools();
  assert.ok(tools.length < 25);
  // JSON of this kind has more than three characters to a token.
  assert.ok(JSON.stringify(tools).length < 3 * 6000);
  const having = (hint, value) =>
    tools.filter(({ annotations }) => annotations[hint] === value).map(({ name }) => name);
  assert.deepEqual(having("destructiveHint", true), ["model_method_run", "model_smoke", "workflow_run"]);
  assert.deepEqual(having("readOnlyHint", false), [
    "model_create",
    "model_method_run",
    "model_smoke",
    "model_validate",
    "workflow_run",
  ]);

  assert.equal((await mcp.ok("model_create", { type: "command/shell", name: "made" })).name, "made");
  assert.equal(attributes(await mcp.ok("model_method_run", shell("echo one"))).stdout, "one");
  assert.equal((await mcp.ok("workflow_run", { workflow: "flow" })).status, "succeeded");
  const reads = {
    data_diff: [{ model: "sh", name: "result" }, "sh result"],
    data_get: [{ workflow: "flow", name: "result", "no-content": true }, "result --workflow flow --no-content"],
    data_list: [{ model: "sh", type: null }, "sh"],
    data_query: [{ predicate: "true", select: "name", limit: 1 }, "true --select name --limit 1"],
    data_versions: [{ model: "sh", name: "result" }, "sh result"],
    model_get: [{ model: "sh" }, "sh"],
    model_method_history_logs: [{ output: "sh", tail: 1 }, "sh --tail 1"],
    model_search: [{ query: "made" }, "made"],
    model_type_describe: [{ type: "command/shell", compact: false }, "command/shell"],
    model_type_search: [{}],
    report_get: [{ name: "@swamp/method-summary", model: "sh" }, "@swamp/method-summary --model sh"],
    run_history: [{ active: true }, "--active"],
    vault_list_keys: [{ vault: "main" }, "main"],
    vault_search: [{}],
    workflow_get: [{ workflow: "flow" }, "flow"],
    workflow_history_get: [{ run: "flow" }, "flow"],
    workflow_history_logs: [{ run: "flow" }, "flow"],
    workflow_search: [{}],
    workflow_validate: [{}],
  };
  assert.deepEqual(having("readOnlyHint", true), Object.keys(reads));
  for (const [name, [given, rest]] of Object.entries(reads)) {
    const words = [...name.replace("list_keys", "list-keys").split("_"), ...rest?.split(" ") ?? []];
    assert.deepEqual(await mcp.ok(name, given), await box.ok(words), name);
  }

  assert.deepEqual(await mcp.fails("model_get", { model: "nope" }), await box.fails("model get nope"));
  assert.equal((await mcp.fails("model_method_run", shell("exit 3"))).code, "method_execution_failed");
  box.write(workflow("flow", "exit 1"));
  assert.equal((await mcp.fails("workflow_run", { workflow: "flow" })).status, "failed");
  assert.match((await mcp.fails("data_gett")).error, /Did you mean "data_get"/);
  const { error } = await mcp.fails("model_method_run", { model: 1, "input-file": "/dev/stdin" });
  assert.match(error, /method: is required[^]*model: expected string[^]*input-file.* is not declared/);

  for (const query of ["--help", "--repo-dir=/", "-j", "--"]) {
    assert.deepEqual(await mcp.ok("model_search", { query }), { query, results: [] });
  }
  box.write({ "note.txt": "echo read" });
  assert.match((await mcp.fails("model_method_run", shell("@note.txt"))).error, /127/);

  const large = await mcp.fails("model_method_run", shell("head -c 4000000 /dev/zero | tr '\\0' x"));
  assert.match(large.error, /limit of 3 MiB/);
});

Deno.test("mcp: without --allow-run nothing is run, pulled or changed", async () => {
  let requests = 0;
  await using service = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, () => {
    requests++;
    return new Response("{}", { status: 404 });
  });
  const url = `http://127.0.0.1:${service.addr.port}`;
  const check = `async () => ({ pass: Boolean(await (await fetch("${url}")).text()) })`;
  using box = new Sandbox({
    ...SHELL,
    ...workflow("flow", "touch ran"),
    "extensions/models/api.ts": modelFile("@test/api", { run: "async () => ({})" }, {
      more: `checks: { live: { description: "Calls out", execute: ${check} } },`,
    }),
    ...definition("@test/api", "api"),
    ...definition("@swamp/absent", "absent"),
  });
  const kept = () => box.files().filter((path) => !path.startsWith(".swamp/bundles/"));
  const before = kept();
  await using mcp = await connect(box, [], { SWAMP_CLUB_URL: url });
  const { tools } = await mcp.client.listTools();
  assert.deepEqual(tools.filter(({ annotations }) => !annotations.readOnlyHint), []);
  for (
    const [name, given] of [
      ["model_method_run", shell("touch ran")],
      ["workflow_run", { workflow: "flow" }],
      ["model_create", { type: "command/shell", name: "made" }],
    ]
  ) assert.match((await mcp.fails(name, given)).error, /--allow-run/);
  await mcp.ok("model_validate", { model: "api" });
  await mcp.fails("model_validate", { model: "api", "skip-checks": false });
  await mcp.fails("model_validate", { model: "absent" });
  await mcp.fails("model_type_describe", { type: "@swamp/absent" });
  await mcp.ok("workflow_validate");
  assert.deepEqual([requests, kept()], [0, before]);

  await using allowed = await connect(box, ["--allow-run"], { SWAMP_CLUB_URL: url });
  await allowed.ok("model_validate", { model: "api" });
  assert.equal(requests, 1);
  await allowed.fails("model_create", { type: "@swamp/absent", name: "made" });
  assert.ok(requests > 1);
});

Deno.test("mcp: it sees edits while warm", async () => {
  using box = new Sandbox({
    ...SHELL,
    ...computing("calc", "N", `import { N } from "./lib/n.ts";`),
    "extensions/models/lib/n.ts": "export const N = 1;",
  });
  await using mcp = await connect(box);
  const value = async () => attributes(await mcp.ok("model_method_run", { model: "calc", method: "run" })).value;
  const types = async () => (await mcp.ok("model_type_search", { query: "@test" })).results.map(({ raw }) => raw);
  assert.equal(await value(), 1);
  box.write({ "extensions/models/lib/n.ts": "export const N = 2;" });
  assert.equal(await value(), 2);

  box.write({ "extensions/models/added.ts": modelFile("@test/added", { run: "async () => ({})" }) });
  Deno.removeSync(box.path("extensions/models/calc.ts"));
  assert.deepEqual(await types(), ["@test/added"]);
  assert.equal((await mcp.fails("model_method_run", { model: "calc", method: "run" })).code, "unknown_model_type");
  box.write({ "extensions/models/added.ts": "export const model = {" });
  assert.match((await mcp.call("model_type_search")).content[1].text, /^warning: extensions\/models\/added.ts/);

  box.write({ ".swamp.yaml": "modelsDir: [\n" });
  assert.match((await mcp.fails("model_search")).error, /\.swamp\.yaml/);
  box.write({ ".swamp.yaml": "modelsDir: elsewhere\n" });
  assert.equal((await mcp.call("model_type_search")).content.length, 1);

  for (const word of ["one", "two"]) {
    box.write({ ...definition("command/shell", "sh", `tags: { word: ${word} }`), ...workflow(word, "true") });
    assert.deepEqual((await mcp.ok("model_get", { model: "sh" })).tags, { word });
    assert.deepEqual((await mcp.ok("workflow_search")).results.map(({ name }) => name), [word]);
    Deno.removeSync(box.path("workflows"), { recursive: true });
  }
});

Deno.test("mcp: calls run side by side, and cancelling one stops only that", async () => {
  using box = new Sandbox(SHELL);
  await using mcp = await connect(box);
  const cancel = new AbortController();
  let beats = 0;
  const doomed = mcp.call("model_method_run", shell("echo $$ > a; mv a pid; sleep 100"), {
    signal: cancel.signal,
    onprogress: () => beats++,
  });
  const spared = mcp.ok("model_method_run", shell("until [ -f go ]; do sleep 0.05; done; echo spared", "other"));
  await until(() => box.exists("pid") && beats > 0, "the method and its progress");
  const queued = mcp.ok("model_method_run", shell("echo queued"));
  assert.equal((await mcp.ok("model_search")).results.length, 2);
  cancel.abort();
  await assert.rejects(doomed);
  assert.equal(attributes(await queued).stdout, "queued");
  assert.ok(!isAlive(Number(box.read("pid"))));
  box.write({ go: "" });
  assert.equal(attributes(await spared).stdout, "spared");
  assert.equal((await box.ok("model output search cancelled")).results.length, 1);
  assert.equal((await mcp.fails("model_method_run", { ...shell("sleep 100"), timeout: "1" })).code, "cancelled");
});

Deno.test("mcp: a cancel from outside stops its run, and spares the server and the other calls", async () => {
  const waits = "echo $$ > a; mv a pid; sleep 100";
  using box = new Sandbox({ ...SHELL, ...workflow("flow", waits) });
  await using mcp = await connect(box);
  const spared = mcp.ok("model_method_run", shell("until [ -f go ]; do sleep 0.05; done; echo spared", "other"));
  const [method, flow] = [["model_method_run", shell(waits)], ["workflow_run", { workflow: "flow" }]];
  for (
    const [call, cancel] of [[method, "model cancel sh"], [flow, "workflow cancel flow"], [flow, "model cancel sh"]]
  ) {
    const doomed = mcp.fails(...call);
    await until(() => box.exists("pid"), "the method");
    await box.ok(`${cancel} --reason enough`);
    const { code, status, error } = await doomed;
    assert.equal(code ?? status, "cancelled");
    if (call === method) assert.match(error, /enough/);
    await until(() => !isAlive(Number(box.read("pid"))), "the end of its shell");
    Deno.removeSync(`${box.repo}/pid`);
  }
  box.write({ go: "" });
  assert.equal(attributes(await spared).stdout, "spared");
  assert.equal((await box.ok("model output search cancelled")).results.length, 3);
});

Deno.test("mcp: no sandbox outlives its call, even one that spins", async () => {
  using box = new Sandbox({
    ".swamp.yaml": "defaultDriver: sandbox\n",
    ...computing("spin", "(() => { for (;;); })()"),
  });
  await using mcp = await connect(box);
  const isAlone = () => descendants(mcp.pid, processRows()).length === 0;
  assert.equal((await mcp.ok("model_get", { model: "spin" })).methods.length, 1);
  await until(isAlone, "the end of the idle sandbox");
  const cancel = new AbortController();
  const spinning = mcp.call("model_method_run", { model: "spin", method: "run" }, { signal: cancel.signal });
  await until(() => box.files(".swamp/outputs").some((path) => path.endsWith(".log")), "the run");
  assert.ok(!isAlone());
  cancel.abort();
  await assert.rejects(spinning);
  await until(isAlone, "the end of the run's sandbox");
});

Deno.test("mcp: smoke tests a model", async () => {
  using box = new Sandbox({
    "extensions/models/api.ts": modelFile("@test/api", { list: `async () => { throw new Error("out of order"); }` }),
    ...definition("@test/api", "api"),
  });
  await using mcp = await connect(box);
  assert.deepEqual(await mcp.ok("model_smoke", { model: "api", plan: true }), await box.ok("model smoke api --plan"));
  const { results } = await mcp.fails("model_smoke", { model: "api", method: ["list"] });
  assert.deepEqual(results.map(({ status, error }) => [status, error]), [["failed", "out of order"]]);
});

Deno.test("mcp: an extension can neither reach the protocol nor end the server", async () => {
  const never = "await new Promise(() => {})";
  const methods = {
    noisy: `async (_, context) => {
      const bytes = (text) => new TextEncoder().encode(text + "\\n");
      console.log("by-console");
      Deno.stdout.writeSync(bytes("by-deno"));
      process.stdout.write("by-process\\n");
      writeSync(1, "by-descriptor\\n");
      execSync("echo by-node-child; cat", { stdio: "inherit" });
      await new Deno.Command("sh", { args: ["-c", "echo by-child; cat"] }).spawn().status;
      return save(context, { read: await Deno.stdin.read(new Uint8Array(9)), text: readFileSync(0, "utf8") });
    }`,
    exit: "async () => Deno.exit(3)",
    nodeExit: "async () => process.exit(3)",
    close: "async () => close()",
    timer: `async () => { setTimeout(() => { throw new Error("in a timer"); }); ${never}; }`,
    rejection: `async () => { Promise.reject(new Error("unheard")); ${never}; }`,
    late: `async () => {
      const timer = setInterval(() => { if (existsSync("late")) { clearInterval(timer); throw new Error("too late"); } }, 10);
      return {};
    }`,
    meddle: `async () => { Deno.env.set("PROFILE", "mine"); Deno.chdir("/"); return {}; }`,
  };
  const head = `import process from "node:process"; import { execSync } from "node:child_process";
    import { existsSync, readFileSync, writeSync } from "node:fs"; console.log("by-import");`;
  using box = new Sandbox({
    ...SHELL,
    "extensions/models/wild.ts": modelFile("@test/wild", methods, { head }),
    ...definition("@test/wild", "wild"),
  });
  await using mcp = await connect(box);
  const wild = (method) => ["model_method_run", { model: "wild", method }];
  assert.deepEqual(attributes(await mcp.ok(...wild("noisy"))), { read: null, text: "" });
  const ways = ["import", "console", "deno", "process", "descriptor", "node-child", "child"];
  await until(() => ways.every((way) => mcp.stderr().includes(`by-${way}\n`)), "all output on stderr");

  const bystander = mcp.ok("model_method_run", shell("until [ -f go ]; do sleep 0.05; done"));
  for (const method of ["exit", "nodeExit", "close"]) {
    assert.match((await mcp.fails(...wild(method))).error, /tried to end the process/);
  }
  assert.match((await mcp.fails(...wild("timer"))).error, /in a timer/);
  assert.match((await mcp.fails(...wild("rejection"))).error, /unheard/);
  await mcp.ok(...wild("late"));
  box.write({ late: "" });
  await until(() => mcp.stderr().includes("too late"), "a warning of the late error");
  box.write({ go: "" });
  await bystander;

  await mcp.ok(...wild("meddle"));
  assert.equal(attributes(await mcp.ok("model_method_run", shell("echo $PROFILE$PWD"))).stdout, box.repo);
});

Deno.test("mcp: no tool returns a secret", async () => {
  const env = { API_TOKEN: "hush-token", DATABASE: "postgres://me:hush-password@db/x", ODD: "hush-odd" };
  const methods = {
    keep: "async (args) => { held = args.value; return {}; }",
    tell: "async (_, context) => { context.logger.info(held); console.log(held); return save(context, { held }); }",
    fail: "async (args) => { throw new Error(args.value); }",
  };
  using box = new Sandbox({
    ...SHELL,
    ...vaultFile("main"),
    ...workflow("flow", "echo ${{ vault.get(main, KEY) }} ${{ env.API_TOKEN }}; exit 1"),
    "extensions/models/leak.ts": modelFile("@test/leak", methods, { head: "let held;" }),
    ...definition("@test/leak", "leak"),
  });
  await box.ok("vault put main KEY hush-vault");
  await box.ok(["model", "method", "run", "other", "execute", "--input", "run=echo $API_TOKEN"], { env });
  await using mcp = await connect(box, ["--allow-run"], env);
  const leak = (method, value) => ["model_method_run", { model: "leak", method, input: { value } }];
  await mcp.ok(...leak("keep", "${{ vault.get(main, KEY) }}"));
  assert.doesNotMatch(JSON.stringify(await mcp.fails("workflow_run", { workflow: "flow" })), /hush/);
  for (
    const request of [
      ["data_get", { model: "other", name: "result" }],
      leak("tell"),
      leak("fail", "${{ vault.get(main, KEY) }}"),
      leak("fail", "${{ env.ODD }}"),
      ["model_method_history_logs", { output: "leak" }],
      ["model_method_run", shell("echo $API_TOKEN $DATABASE")],
      ["workflow_history_logs", { run: "flow" }],
      ["data_query", { predicate: "version > 0", select: "content" }],
    ]
  ) {
    const text = JSON.stringify(await mcp.call(...request));
    assert.ok(text.includes("***") && !text.includes("hush"), text);
  }
  for (const value of ["${{ vault.get(main, KEY).upperAscii() }}", "${{ env }}", "${{ env.ODD.substring(1) }}"]) {
    assert.match((await mcp.fails(...leak("fail", value))).error, /cannot compute with a secret/);
  }
  assert.deepEqual((await mcp.ok("data_query", { predicate: "true", select: "env.ODD", limit: 1 })).results, [null]);
  assert.doesNotMatch(mcp.stderr(), /hush/);
});

Deno.test("mcp: when stdin closes, it answers what it was asked, stops what runs and ends", async () => {
  using box = new Sandbox(SHELL);
  const request = (id, name, given) =>
    JSON.stringify({ jsonrpc: "2.0", id, method: "tools/call", params: { name, arguments: given } });
  const lines = ["not json", "[]", "", request(1, "model_search"), request(2, "model_method_run", shell("sleep 100"))];
  const { code, stdout } = await box.run("mcp --allow-run", { stdin: lines.join("\r\n") });
  const answers = stdout.trimEnd().split("\n").map((line) => JSON.parse(line));
  assert.equal(code, 0);
  assert.deepEqual(answers.map(({ id, error }) => id ?? error.code), [-32700, -32600, 1, 2]);
  assert.equal(answers[3].result.structuredContent.code, "cancelled");
  assert.deepEqual(box.files().filter((path) => path.endsWith(".lock")), []);

  assert.match((await box.fails("mcp", { stdin: new Uint8Array(65 * 2 ** 20) })).error, /limit of 64 MiB/);
  assert.match((await box.fails(["mcp", "--repo-dir", box.home])).error, /swamp repo init/);
});
