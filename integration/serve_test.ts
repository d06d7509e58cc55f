import assert from "node:assert/strict";
import { modelFile, vaultFile } from "./support/fixtures.ts";
import { postgresTest, startPostgres } from "./support/postgres.ts";
import { Sandbox, until } from "./support/sandbox.ts";
import { startServe } from "./support/served.ts";
import { after, direct, shell, workflow, x } from "./support/workflows.ts";

const hooks = (...names: string[]) => names.flatMap((name) => ["--webhook", `/${name}:${name}:sesame`]);
const runsOf = async (sandbox: Sandbox, name: string) =>
  (await sandbox.ok(`workflow run search --workflow ${name} --limit 500`)).results;
const EVERY_SECOND = { trigger: { schedule: "* * * * * *" } };

Deno.test("overrides are set, shown and removed, and the rest of serve.yaml stays", async () => {
  using sandbox = new Sandbox({
    ...workflow("w", [shell("a", "true")], { trigger: { schedule: "0 3 * * *", inputs: { a: 1, b: 2 } } }),
    ".swamp/serve.yaml": "\ufeffport: 8080 # ours\r\n",
  });
  const set = ["workflow", "trigger", "set", "w", "--schedule"];
  assert.match((await sandbox.fails([...set, "61 * * * *"])).error, /"61 \* \* \* \*"/);
  assert.match((await sandbox.fails([...set.with(3, ""), "0 4 * * *"])).error, /name is empty/);
  await sandbox.ok([...set, "0 4 * * *", "--input", "b=3"]);
  assert.deepEqual(await sandbox.ok("workflow trigger get w"), {
    workflowName: "w",
    builtIn: { schedule: "0 3 * * *", inputs: { a: 1, b: 2 } },
    override: { schedule: "0 4 * * *", inputs: { b: "3" } },
    effective: { schedule: "0 4 * * *", inputs: { a: 1, b: "3" } },
  });
  await sandbox.ok("workflow trigger remove w");
  assert.match(sandbox.read(".swamp/serve.yaml"), /^\ufeff?port: 8080 # ours\r\n$/);
  assert.match((await sandbox.fails("workflow trigger remove w")).error, /no trigger for w/);
  assert.deepEqual(await sandbox.ok("workflow trigger get constructor"), {
    workflowName: "constructor",
    builtIn: null,
    override: null,
    effective: { schedule: null, inputs: {} },
  });
});

Deno.test("serve does not start on bad settings, and repeats no secret", async () => {
  using sandbox = new Sandbox({ ...vaultFile("v"), "empty": "\n", "bad.yaml": "webhooks: [{route: /a}]\n" });
  const cases = {
    "--host example.test": /not a loopback/,
    "--host 127.999.0.1": /not a loopback/,
    "--port 70000": /70000/,
    "--config gone.yaml": /no file .*gone\.yaml/,
    "--config bad.yaml": /bad\.yaml.*workflow/s,
    "--webhook hunter2": /must begin with "\/"/,
    "--webhook /a:w:hunter2:generic": /\/a.*name of a header/,
    "--webhook /a:w:hunter2 --webhook /a:w:hunter2": /Two webhooks/,
    "--webhook /a:w:@env=NOT_SET": /NOT_SET/,
    "--webhook /a:w:@file=empty": /missing or empty/,
    "--webhook /a:w:@vault=v:gone": /gone/,
  };
  for (const [flags, expected] of Object.entries(cases)) {
    const { error } = await sandbox.fails(`serve --port 0 ${flags}`);
    assert.match(error, expected);
    assert.doesNotMatch(error, /hunter2/);
  }
});

Deno.test("schedules follow the files, drop ticks during a run, and the end cancels that run", async () => {
  using sandbox = new Sandbox(workflow("slow", [shell("nap", "sleep 60")], EVERY_SECOND));
  await using server = await startServe(sandbox);
  await server.logs(/slow is still running/);
  const scheduled = async () => (await server.ask("/")).body.scheduling.schedules;
  assert.deepEqual((await scheduled()).map((one) => [one.workflowName, one.running]), [["slow", true]]);

  sandbox.write({
    ...workflow("quick", [shell("note", "echo one >> notes")], EVERY_SECOND),
    ...workflow("never", [shell("a", "true")], { trigger: { schedule: "0 0 31 2 *" } }),
    "workflows/workflow-broken.yaml": "jobs: [",
  });
  await server.logs(/quick \S+ succeeded/);
  sandbox.write({ ".swamp/serve.yaml": "triggers: [" });
  await server.logs(/The schedules stay as they were/);
  sandbox.write({ "workflows/workflow-quick.yaml": "", ".swamp/serve.yaml": "" });
  await server.logs(/quick is no longer scheduled/);
  assert.deepEqual((await scheduled()).map((one) => [one.workflowName, !one.nextRun]), [["slow", false], [
    "never",
    true,
  ]]);
  assert.equal((await server.ask("/nothing", { method: "POST" })).status, 404);

  assert.equal(await server.stop(), 0);
  assert.deepEqual(server.states().map(({ status }) => status), ["listening", "stopping", "stopped"]);
  const runs = await runsOf(sandbox, "slow");
  assert.deepEqual(runs.map((run) => [run.status, run.triggerSource]), [["cancelled", "schedule"]]);
});

Deno.test("a call's body stays data, also after a resume, while the trigger's own expressions count", async () => {
  const inputs = { text: x("webhook.body.text"), list: x("webhook.body.list"), own: x("env.OWN") };
  const dump = (name: string, more = {}) => ({
    name,
    task: direct("command/shell", name, "execute", {
      run: `printf '%s|' "$A" "$B" "$C" > ${name}`,
      env: { A: x("inputs.text"), B: x("inputs.list[0]"), C: x("inputs.own") },
    }),
    ...more,
  });
  const gate = { name: "gate", task: { type: "manual_approval", prompt: "Go on?" }, ...after("first") };
  using sandbox = new Sandbox({
    ...workflow("w", [dump("first"), gate, dump("second", after("gate"))], {
      trigger: { inputs },
      inputs: { properties: { list: { type: "array" } } },
    }),
    ...vaultFile("v"),
    "hooks.yaml": "webhooks: [{route: '/w/:any', workflow: w, secret: '@vault=v:hook'}]\n",
  });
  const env = { OWN: "mine", PRIVATE: "hidden" };
  await sandbox.ok("vault put v hook=sesame");
  await using server = await startServe(sandbox, ["--config", "hooks.yaml", "--no-schedule"], { env });
  assert.equal((await server.post("/w/other")).status, 404);
  assert.equal((await server.post("/w/:any", {}, "barley")).status, 401);
  await server.post("/w/:any", {});
  await server.logs(/began no run: .*webhook\.body\.text/);
  const [text, item] = [x("env.PRIVATE"), x("vault.get('v', 'hook')")];
  await server.post("/w/:any", { text, list: JSON.stringify([item]) });
  await server.logs(/suspended/);
  await sandbox.ok("workflow approve w gate");
  await sandbox.ok("workflow resume w", { env });
  for (const file of ["first", "second"]) assert.equal(sandbox.read(file), `${text}|${item}|mine|`);
});

Deno.test("calls past the limits are refused, and every other gets a run, even at the end", async () => {
  using sandbox = new Sandbox(
    workflow("w", [shell("nap", "sleep 60")], { trigger: { inputs: { n: x("webhook.body") } } }),
  );
  await using server = await startServe(sandbox, hooks("w"));
  assert.equal((await server.post("/w", "a".repeat(10 * 2 ** 20 - 1))).status, 413);
  const statuses = [];
  for (let n = 0; n < 103; n++) statuses.push((await server.post("/w", n)).status);
  assert.deepEqual(statuses, [...Array(101).fill(200), 503, 503]);
  assert.equal(await server.stop(), 0);
  const runs = await runsOf(sandbox, "w");
  assert.deepEqual(new Set(runs.map((run) => run.status)), new Set(["cancelled"]));
  assert.deepEqual(runs.map((run) => run.inputs.n).sort((a, b) => a - b), [...Array(101).keys()]);
});

Deno.test("cancelling a run or its model, or a fault of its code, spares the server and its other runs", async () => {
  const later = (code: string) => `() => new Promise(() => setTimeout(() => { ${code} }, 10))`;
  const faults = {
    exits: later("Deno.exit(3)"),
    throws: later('throw new Error("boom")'),
    rejects: later('Promise.reject(new Error("bang"))'),
  };
  const type = (word: string) => ({
    "extensions/models/m.ts": modelFile("@test/m", {
      ...faults,
      says: `() => { console.log("{${word}}"); return {}; }`,
    }),
  });
  using sandbox = new Sandbox({
    ...type("first"),
    ...Object.assign(
      {},
      ...[...Object.keys(faults), "says"].map((name) =>
        workflow(name, [{ name, task: direct("@test/m", name, name) }])
      ),
    ),
    ...workflow("nap", [shell("napper", "echo $$ > pid; exec sleep 60")]),
    ...workflow("steady", [shell("stay", "sleep 60")], EVERY_SECOND),
  });
  await using server = await startServe(sandbox, hooks(...Object.keys(faults), "says", "nap"));
  await server.logs(/steady \S+ is running/);
  for (const name of [...Object.keys(faults), "says"]) await server.post(`/${name}`);
  await server.logs(/\{first\}/);
  assert.match(server.log(), /failed at exits: .*exit code 3.*failed at throws: .*boom.*failed at rejects: .*bang/s);
  sandbox.write(type("second"));
  await server.post("/says");
  await server.logs(/\{second\}/);

  for (const [done, command] of ["workflow cancel nap", "model cancel napper"].entries()) {
    sandbox.write({ pid: "" });
    await server.post("/nap");
    await until(() => sandbox.read("pid") !== "", "the step");
    await sandbox.ok(`${command} --reason enough`);
    await server.logs(/nap \S+ cancelled/, done + 1);
    assert.notEqual((await sandbox.shell("kill -0 $(cat pid)")).code, 0);
  }
  assert.deepEqual((await runsOf(sandbox, "nap")).map((run) => run.tags.cancel_reason), ["enough", "enough"]);
  assert.deepEqual((await runsOf(sandbox, "steady")).map((run) => run.status), ["running"]);
  assert.deepEqual(await server.ask("/ready"), { status: 200, body: { status: "ready" } });
  assert.equal(server.states().length, 1);
});

postgresTest("the runs of a server reach a remote datastore, and leave no connection open", async () => {
  await using postgres = await startPostgres();
  const files = {
    ...workflow("w", [shell("say", "echo hello")]),
    ".swamp.yaml": "repoId: one\ndatastore: {type: postgres, config: {url: $DB}}\n",
  };
  using here = new Sandbox(files);
  using there = new Sandbox(files);
  const env = { DB: await postgres.database() };
  await using server = await startServe(here, hooks("w"), { env });
  await Promise.all([server.post("/w"), server.post("/w")]);
  await server.logs(/succeeded/, 2);
  const sockets = async () => Number((await here.shell(`ls -l /proc/${server.pid}/fd | grep -c socket`)).stdout);
  const before = await sockets();
  for (let n = 0; n < 10; n++) await server.post("/w");
  await server.logs(/succeeded/, 12);
  if (Deno.build.os === "linux") assert.ok(await sockets() < before + 5);
  await there.ok("datastore sync", { env });
  assert.equal((await there.ok("data get say result", { env })).version, 12);
});
