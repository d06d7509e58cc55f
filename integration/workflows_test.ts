import assert from "node:assert/strict";
import { definition, modelFile, vaultFile } from "./support/fixtures.ts";
import { Sandbox } from "./support/sandbox.ts";
import {
  after,
  call,
  check,
  direct,
  each,
  gate,
  HANG,
  hanging,
  holding,
  shell,
  states,
  words,
  workflow,
  x,
} from "./support/workflows.ts";

const LOGIN = {
  ...vaultFile("main"),
  "extensions/models/login.ts": modelFile("@test/login", {}, {
    more: `globalArguments: z.object({ note: z.string().optional() }),
      resources: { state: { schema: z.object({ token: z.string().meta({ sensitive: true }) }), ...kept } },
      methods: {
        issue: { description: "Issues", arguments: z.object({}), execute: (_, c) => save(c, { token: ["t0k", "9q"].join("-") }) },
        use: {
          description: "Uses",
          arguments: z.object({ key: z.string().meta({ sensitive: true }) }),
          execute: ({ key }, c) => Deno.writeTextFile(c.repoDir + "/used", [key, c.globalArgs.note, ""].join(" "), { append: true }),
        },
      },`,
  }),
};

Deno.test("a step is tried again, each try under its own timeout; a guard is not", async () => {
  const retry = { attempts: 3, delay: "1ms" };
  using box = new Sandbox(workflow("w", [
    shell("flaky", "echo a >> tries; test $(wc -l < tries) = 2", { retry }),
    shell("slow", "exec sleep 60", { retry: { ...retry, attempts: 2 }, timeout: "200ms" }),
    shell("guarded", "true", { retry, guard: x("inputs.absent") }),
  ]));
  const { code, out } = await box.run("workflow run w --json");
  assert.deepEqual([code, out.status], [1, "failed"]);
  assert.deepEqual(states(out), ["flaky succeeded", "slow failed", "guarded failed"]);
  assert.deepEqual(out.jobs[0].steps.map(({ attempts }) => attempts), [2, 2, undefined]);
  assert.match(out.jobs[0].steps[1].error, /timed out/);
  const summaries = out.jobs[0].steps[0].dataArtifacts.filter(({ name }) => name === "report-swamp-method-summary");
  assert.deepEqual(summaries.map(({ version }) => version), [2, 1]);
});

Deno.test("a step reads its own model, another's last run, and a secret that a query selects", async () => {
  const key = x(`data.query("name == 'main'", "attributes.token")[0].upperAscii()`);
  const seen = ["self.name", "self.it", "model.login.execution.methodName", "model.login.resource.state.main.version"];
  using box = new Sandbox({
    ...LOGIN,
    ...workflow("w", [
      { name: "issue", task: direct("@test/login", "login", "issue") },
      shell("echo", `echo ${seen.map(x).join(" ")} > seen`, { ...each("['a']"), ...after("issue") }),
      {
        name: "use",
        task: direct("@test/login", "login", "use", { key, note: x("self.version + 1 == 2 ? 'y' : 'n'") }),
        ...after("echo"),
      },
    ]),
  });
  const { stderr } = await box.run("workflow run w");
  assert.deepEqual([words(box, "seen"), words(box, "used")], ["echo a issue 1", "T0K-9Q y"]);
  assert.equal(stderr.match(/is deprecated/g)?.length, 1);
  assert.deepEqual(holding(box, "T0K-9Q"), []);
});

Deno.test("each element is a gate; none is passed late, or from within a nested run", async () => {
  const name = `ok-${x("inputs.stage")}-${x("self.it")}`;
  using box = new Sandbox({
    ...workflow("w", [gate(name, each("['a', 'b']")), shell("go", "true", after(name))]),
    ...workflow("late", [gate("ok", each("['a']"), 0.001)]),
    ...workflow("outer", [call("inner")]),
    ...workflow("inner", [gate("ok", { allowFailure: true })]),
  });
  assert.equal((await box.ok("workflow run w --input stage=qa")).approvalRequired.stepId, "ok-qa-a");
  await box.ok("workflow approve w ok-qa-a");
  assert.match((await box.fails("workflow resume w")).error, /ok-qa-b/);
  await box.ok("workflow approve w ok-qa-b");
  assert.deepEqual(states(await box.ok("workflow resume w")), [
    "ok-qa-a succeeded",
    "ok-qa-b succeeded",
    "go succeeded",
  ]);
  await box.ok("workflow run late");
  assert.deepEqual(await box.ok("workflow approvals"), { approvals: [] });
  assert.match((await box.fails("workflow approve late ok-a")).error, /timed out/);
  assert.equal((await box.ok("workflow history get late")).jobs[0].steps[0].approvalTimedOut, true);
  const offered = (await box.run("workflow history get late")).stdout.match(/(?<=swamp )workflow .*/g);
  assert.equal(offered.length, 1);
  await box.ok(offered[0]);
  const ended = await box.ok("workflow history get late");
  assert.deepEqual([ended.status, ended.jobs[0].steps[0].approvalTimedOut], ["cancelled", undefined]);
  assert.match((await box.run("workflow run outer --json")).out.jobs[0].steps[0].error, /approval/);
});

Deno.test("cancelling ends a nested run too, and starts no step that waits for its model", async () => {
  using box = new Sandbox({
    ...workflow("outer", [
      call("inner", {}, { allowFailure: true }),
      shell("next", "touch ran", after("inner", "always")),
    ]),
    ...workflow("inner", [shell("a", HANG), { ...shell("a", "touch ran"), name: "b" }]),
  });
  const { done } = await hanging(box, "outer");
  await box.ok("workflow cancel outer --reason enough");
  const { code, out } = await done;
  assert.deepEqual([code, out.status, ...states(out)], [1, "cancelled", "inner failed", "next pending"]);
  assert.equal((await box.ok("workflow history get inner")).status, "cancelled");
  assert.ok(!box.exists("ran"));
});

Deno.test("steps meet through data: varied, ephemeral, or fetched by model.method", async () => {
  const dataOutputOverrides = [{
    specName: "result",
    vary: ["zone"],
    lifetime: "ephemeral",
    tags: { n: x("self.it") },
  }];
  const latest = "data.latest('say', 'result', ['eu'])";
  using box = new Sandbox({
    ...definition("command/shell", "probe"),
    ...workflow("w", [
      shell("say", "echo hi", { ...each("[7]"), dataOutputOverrides }),
      call("inner", {}, after("say")),
      shell("never", "false", { guard: x("model.method('probe', 'execute', {'run': 'echo up'}).stdout.trim()") }),
    ]),
    ...workflow("inner", [check("sees", `${latest}.attributes.stdout.trim() == 'hi' && ${latest}.tags.n == '7'`)]),
  });
  assert.equal((await box.ok("workflow run w --input zone=eu")).jobs[0].steps[2].guardResult, "up");
  await box.fails("data get say result-eu");
  assert.match((await box.run("workflow run w --json")).out.jobs[0].steps[0].error, /zone/);
});

Deno.test("secrets and the environment reach methods and no file, and fetched text stays text", async () => {
  const token = "data.latest('login', 'main').attributes.token";
  const fetched = x("data.latest('fetch', 'result').attributes.stdout.trim()");
  using box = new Sandbox({
    ...LOGIN,
    bait: x("env.HIDDEN"),
    ...workflow("w", [
      { name: "issue", task: direct("@test/login", "login", "issue") },
      shell("fetch", "cat bait", after("issue")),
      shell("off", "false", { guard: x("env.HIDDEN") }),
      call("inner", { key: x(`inputs.kind + self.it + ${token}`), note: x("env.HIDDEN + inputs.kind"), fetched }, {
        ...each("[':']"),
        ...after("fetch"),
      }),
    ]),
    ...workflow("inner", [
      {
        name: "a",
        task: direct("@test/login", "user", "use", { key: x("inputs.key") }, {
          globalArgs: { note: x("inputs.note") },
        }),
      },
      {
        name: "b",
        task: direct("@test/login", "user", "use", { key: x("vault.get(main, pin)"), note: x("inputs.fetched") }),
        ...after("a"),
      },
    ]),
  });
  await box.ok("vault put main pin=p1n-77");
  const run = await box.ok("workflow run w --input kind=jwt", { env: { HIDDEN: "h1dd3n" } });
  assert.equal(words(box, "used"), `jwt:t0k-9q h1dd3njwt p1n-77 ${x("env.HIDDEN")}`);
  for (const secret of ["t0k-9q", "h1dd3n", "p1n-77"]) {
    assert.deepEqual(holding(box, secret), [], secret);
    assert.ok(!JSON.stringify(run).includes(secret), secret);
  }
});

Deno.test("a condition sees a run-time input's value, tags see the run, and no list is made from a secret", async () => {
  using box = new Sandbox({
    ...vaultFile("main"),
    ...workflow("w", [
      check("input", "inputs.pin == 'p1n' + '-77' && run.tags.of == run.id"),
      check("list", "true", each("[vault.get(main, pin)]")),
      shell("long", "true", { ...each(`['${"é".repeat(300)}']`), name: x("size(self.it)") }),
    ], { tags: { of: x("run.id") } }),
  });
  await box.ok("vault put main pin=p1n-77");
  const { out } = await box.run(["workflow", "run", "w", "--json", "--input", `pin=${x("vault.get(main, pin)")}`]);
  assert.deepEqual(states(out), ["input succeeded", "list failed", "300 succeeded"]);
  assert.deepEqual(holding(box, "p1n-77"), []);
});

Deno.test("an input that proves sensitive is kept nowhere, so resume asks for it again", async () => {
  const task = direct("@test/login", "user", "use", { key: x("inputs.key") });
  using box = new Sandbox({
    ...LOGIN,
    ...workflow("w", [{ name: "a", task }, gate("ok", after("a")), { name: "b", task, ...after("ok") }]),
  });
  assert.ok(!JSON.stringify(await box.ok("workflow run w --input key=k3y-55")).includes("k3y-55"));
  await box.ok("workflow approve w ok");
  assert.match((await box.fails("workflow resume w")).error, /key/);
  await box.ok("workflow resume w --input key=k3y-55");
  assert.equal(words(box, "used"), "k3y-55 k3y-55");
  assert.deepEqual(holding(box, "k3y-55"), []);
});

Deno.test("--last-evaluated runs what evaluate saved, elements and all", async () => {
  using box = new Sandbox(workflow("w", [
    shell("say", `echo ${x("self.it + env.MARK")} >> trail`, { ...each("inputs.all"), guard: x("self.it == 'b'") }),
    check("none", "false", each("[]")),
    check("then", "true", after("say")),
  ]));
  const env = { MARK: "!" };
  await box.ok(["workflow", "run", "w", "--input", '{"all": ["x"]}'], { env });
  await box.ok(["workflow", "evaluate", "w", "--input", '{"all": ["a", "b"]}']);
  const run = await box.ok("workflow run w --last-evaluated", { env });
  assert.deepEqual(states(run), ["say-a succeeded", "say-b skipped", "then succeeded"]);
  assert.equal(words(box, "trail"), "x! a!");
});

Deno.test("--last-evaluated gives a list, a guard and an assertion the inputs that the rest was filled in with", async () => {
  const properties = { env: { type: "string", default: "dev" }, hosts: { type: "array", default: ["dev1"] } };
  using box = new Sandbox(workflow("w", [
    shell("say", `echo ${x("inputs.env")}:${x("self.it")} >> trail`, each("inputs.hosts")),
    check("same", "inputs.env == 'prod'"),
  ], { inputs: { properties } }));
  await box.ok(["workflow", "run", "w", "--input", '{"env": "prod", "hosts": ["prod1"]}']);
  await box.ok("workflow run w --last-evaluated");
  assert.equal(words(box, "trail"), "prod:prod1 prod:prod1");
});

Deno.test("validate warns of what would fail, or be ignored, only once its step is reached", async () => {
  using box = new Sandbox(workflow("w", [
    shell("list", "true", each("inputs.regoins")),
    check("sum", "1 +", { guard: "inputs.regions" }),
    shell("keep", "true", { dataOutputOverrides: [{ specName: "reslt", lifetime: "ephemeral" }] }),
    gate("ok", { timeout: "1s" }),
  ], { inputs: { properties: { regions: { type: "array" } } } }));
  const warnings = (await box.ok("workflow validate w")).validations.filter(({ warning, line }) => warning && line);
  const expected = [/"ok".*timeout/, /regoins.*"regions"/, /guard must/, /1 \+ is no valid/, /reslt.*"result"/];
  assert.equal(warnings.length, expected.length);
  warnings.forEach(({ error }, index) => assert.match(error, expected[index]));
});

Deno.test("a mistake is refused with its place and the closest name, before anything runs", async () => {
  const inputs = { properties: { region: { type: "string", default: "eu" } } };
  using box = new Sandbox({
    ...workflow("typo", [shell("a", "touch ran"), shell("b", `echo ${x("inputs.regoin")}`)], { inputs }),
    ...workflow("loop", [shell("a", "touch ran"), shell("b", "true", after("c")), shell("c", "true", after("b"))]),
  });
  assert.match(JSON.stringify(await box.fails("workflow run typo")), /workflow-typo\.yaml:\d+.*Did you mean.*region/);
  assert.match((await box.fails("workflow run loop")).error, /workflow-loop\.yaml:\d+.*b -> c -> b/);
  assert.ok(!box.exists("ran") && !box.exists(".swamp/workflow-runs"));
});

Deno.test("a wide fan-out stays within the limit on open files", async () => {
  using box = new Sandbox(workflow("wide", Array.from({ length: 300 }, (_, n) => shell(`s${n}`, "true"))));
  const { code, out, stderr } = await box.shell("ulimit -n 256 && swamp workflow run wide --json");
  assert.equal(code, 0, stderr);
  assert.equal(states(out).filter((state) => state.endsWith(" succeeded")).length, 300);
});

Deno.test("names may read the run, and hold when it is resumed", async () => {
  const [first, second] = [`a-${x("run.id")}`, `b-${x("run.tags.stage + inputs.n")}`];
  const steps = [
    { ...shell("a", "echo a >> log"), name: first },
    { ...shell("b", "echo b >> log; test -e mended", after(first)), name: second },
    { ...check("c", "true", after(second)), name: `c-${x("inputs.text")}` },
  ];
  using box = new Sandbox(workflow("w", [], { jobs: [{ name: x("run.workflowName"), steps }] }));
  const flags = ["--tag", "stage=test", "--input", "n=x", "--input", `text=${x("run.id")}`, "--json"];
  const { out } = await box.run(["workflow", "run", "w", ...flags]);
  assert.equal(out.jobs[0].name, "w");
  assert.deepEqual(states(out), [`a-${out.id} succeeded`, "b-testx failed", `c-${x("run.id")} pending`]);
  box.write({ mended: "" });
  assert.equal((await box.ok(["workflow", "resume", "w", "--from", second])).status, "succeeded");
  assert.equal(words(box, "log"), "a b b");
});

Deno.test("a method that removes a global timer fails no later step", async () => {
  using box = new Sandbox({
    "extensions/models/rude.ts": modelFile("@test/rude", { run: "() => void delete globalThis.setImmediate" }),
    ...workflow("w", [
      { name: "rude", task: direct("@test/rude", "rude", "run") },
      shell("next", "true", after("rude")),
    ]),
  });
  assert.deepEqual(states(await box.ok("workflow run w")), ["rude succeeded", "next succeeded"]);
});
