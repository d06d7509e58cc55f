// Expressions in definitions, through the executable. How secrets are masked is in secrets_test.ts.
import assert from "node:assert/strict";
import { toYaml } from "../src/domain/files/to_yaml.ts";
import { definition, modelFile, vaultFile } from "./support/fixtures.ts";
import { Sandbox } from "./support/sandbox.ts";
import { call, direct, each, holding, shell, states, workflow, x } from "./support/workflows.ts";

const BOX = modelFile("@test/box", {
  run: "(args, context) => save(context, { value: args.value })",
  global: "(args, context) => save(context, { value: context.globalArgs.g })",
  put: `async ({ name, value, text }, context) => {
    await context.writeResource("state", name, { value }, { tags: { zone: "eu" } });
    if (text) await context.createFileWriter("text", "my-note").writeText(text);
  }`,
  relay: `async ({ name, method, key }, context) => {
    const { value } = await context.readResource("page");
    const result = await context.runModel({ modelType: "@test/box", name, method, arguments: { [key]: value } });
    return save(context, { value: result.resources?.[0].attributes.value ?? result.error.message });
  }`,
}, { more: "globalArguments: z.object({ g: z.any(), h: z.any() })," });

/** A model whose method `run` stores the value. */
function box(name: string, value?: unknown, more: object = {}) {
  const rest = Object.entries({ methods: { run: { arguments: { value } } }, ...more });
  return definition("@test/box", name, rest.map(([key, part]) => `${key}: ${JSON.stringify(part)}\n`).join(""));
}

class Repository extends Sandbox {
  constructor(...models: Record<string, string>[]) {
    super(Object.assign({ "extensions/models/box.ts": BOX }, box("store"), ...models));
  }

  put(inputs: object) {
    return this.ok(["model", "method", "run", "store", "put", "--input", JSON.stringify(inputs)]);
  }

  /** Stores text as a command's output does: given as an input, an expression in it would count. */
  async page(text: string) {
    const { dataArtifacts: [{ path }] } = await this.put({ name: "page" });
    this.write({ [`${path}/raw`]: JSON.stringify({ value: text }) });
  }

  async stored(command: string, env: Record<string, string> = {}) {
    return (await this.ok(`model method run ${command}`, { env })).dataArtifacts[0].attributes.value;
  }
}

Deno.test("each namespace gives what the manual says", async () => {
  const expected = {
    "[self.name, self.version, self.tags.team, self.globalArguments.g]": ["all", 1, "web", "${{ 1 + 1 }}"],
    "[model.my-db.input.name, model.my-db.definition.inputs]": ["my-db", {}],
    'model.store.resource.state["n-eu-2"].attributes.value': "two",
    'model.store.file.text["my-note"].contentType': "text/plain",
    '[file.contents("store", "text"), file.contents("store", "none")]': ["a note", null],
    '[data.latest("store", "n", ["eu", 2]).version, data.latest("nobody", "n")]': [2, null],
    'data.version("store", "n", ["eu", 2], inputs.n).attributes.value': "one",
    'data.listVersions("store", "n-eu-2")': [1, 2],
    'data.findBySpec("store", "state").map(r, r.name) + data.findByTag("zone", "eu").map(r, r.version)': ["n-eu-2", 2],
    "data.query('specName == \"state\"', 'attributes.value')": ["two"],
    "workers.connected()": [],
    '[env.REGION + string(inputs.n), has(env.UNSET), env.?UNSET.orValue("none")]': ["mars1", false, "none"],
  };
  const more = { tags: { team: "web" }, globalArguments: { g: "${{ 1 + 1 }}" }, inputs: { n: { default: 1 } } };
  using repo = new Repository(box("my-db"), box("all", Object.keys(expected).map((cel) => `\${{ ${cel} }}`), more));
  await repo.put({ name: "n-eu-2", value: "one", text: "a note" });
  await repo.put({ name: "n-eu-2", value: "two" });
  assert.deepEqual(await repo.stored("all run", { REGION: "mars" }), Object.values(expected));
});

Deno.test("workers.connected leaves out the disconnected", async () => {
  const put = '({ status }, context) => context.writeResource("state", "state-main", { status })';
  using repo = new Repository(box("fleet", "${{ workers.connected().map(w, w.attributes.status) }}"), {
    "extensions/models/worker.ts": modelFile("@test/worker", { put }),
  });
  for (const status of ["idle", "disconnected"]) {
    await repo.ok(`model @test/worker method run put ${status} --input status=${status}`);
  }
  await repo.shell("mkdir .swamp/data/swamp && mv .swamp/data/@test/worker .swamp/data/swamp/worker");
  assert.deepEqual(await repo.stored("fleet run"), ["idle"]);
});

Deno.test("model.M.resource warns people once an expression, and finds a predecessor's data", async () => {
  const read = "${{ model.store.resource.state.a.attributes.value + model.store.resource.state.a.name }}";
  using repo = new Repository(box("reader", [read, read, "${{ model.store.input.name }}"]));
  await repo.put({ name: "a", value: "old " });
  repo.write(box("store"));
  const quiet = await repo.run("model method run reader run --json");
  assert.deepEqual([quiet.out.dataArtifacts[0].attributes.value, quiet.stderr], [["old a", "old a", "store"], ""]);
  assert.equal((await repo.run("model method run reader run")).stderr.match(/deprecated/g)?.length, 1);
});

Deno.test("a global argument that fails stops only the method that reads it, with the cause", async () => {
  using repo = new Repository(box("m", "${{ github.sha }}-${{ 1 }}", { globalArguments: { g: "${{ inputs.gone }}" } }));
  assert.equal(await repo.stored("m run"), "${{ github.sha }}-1");
  assert.match((await repo.fails("model method run m global")).error, /globalArguments\.g.*inputs\.gone.*No such key/);
});

Deno.test("--last-evaluated keeps inputs, also inside a run-time expression, and reads the environment anew", async () => {
  const more = { inputs: { who: { type: "string", default: "nobody" } }, tags: { at: "${{ env.AT }}" } };
  using repo = new Repository(box("m", ["${{ inputs.who }}", "${{ env.AT + inputs.who }}"], more));
  assert.deepEqual(await repo.stored("m run --input who=ada", { AT: "mars:" }), ["ada", "mars:ada"]);
  assert.doesNotMatch(repo.read(".swamp/definitions-evaluated/@test/box/m.yaml"), /mars/);
  assert.deepEqual(await repo.stored("m run --last-evaluated --input who=bob", { AT: "io:" }), ["ada", "io:ada"]);
  assert.equal((await repo.ok("data get m main")).tags.at, "io:");
});

const PAGE = "see ${{ env.HOME }} ${{ 1 + 1 }} ${{ vault.get(a, b) }}";
const FETCH = '${{ data.latest("store", "page").attributes.value }}';

Deno.test("stored text stays text through the evaluated copy and through another model's definition", async () => {
  using repo = new Repository(
    box("first", [FETCH, `(${FETCH})`], { globalArguments: { g: FETCH } }),
    box("second", "${{ model.first.definition.globalArguments.g }}"),
  );
  await repo.page(PAGE);
  assert.deepEqual(await repo.stored("first run"), [PAGE, `(${PAGE})`]);
  await repo.ok("model evaluate --all");
  assert.deepEqual(await repo.stored("first run --last-evaluated"), [PAGE, `(${PAGE})`]);
  assert.equal(await repo.stored("first global --last-evaluated"), PAGE);
  assert.equal(await repo.stored("second run --last-evaluated"), PAGE);
});

Deno.test("stored text stays text through runModel: as an argument, an input, or a new model's global", async () => {
  using repo = new Repository(
    box("plain"),
    box("declared", ["${{ inputs.text }}", "${{ env.?UNSET.orValue(inputs.text) }}"], { inputs: { text: {} } }),
  );
  await repo.page(PAGE);
  const relay = (name: string, method: string, key: string) =>
    repo.stored(`store relay --input name=${name} --input method=${method} --input key=${key}`);
  assert.equal(await relay("plain", "run", "value"), PAGE);
  assert.deepEqual(await relay("declared", "run", "text"), [PAGE, PAGE]);
  assert.deepEqual(await repo.stored("declared run --last-evaluated"), [PAGE, PAGE]);
  assert.equal(await relay("made", "global", "g"), PAGE);
  assert.equal(await repo.stored("made global"), PAGE);
});

Deno.test("validation names what is wrong, and accepts every namespace however an expression begins", async () => {
  const good = ["size(data.query('true'))", "inputs['n']", "env.?X", "run.id", "workers.connected()", "1 + 1"];
  const bad = {
    "{{ inputs.x }}": "$",
    "${{ web.port }}": "web",
    "${{ model.nobody.input.name }}": "nobody",
    "${{ model.store.resource.nospec.a }}": "nospec",
    "${{ model.store.resource.state.a.nofield }}": "nofield",
    "${{ self.globalArguments.nokey }}": "nokey",
  };
  using repo = new Repository(
    box("good", ["${HOME} $X", ...good.map((cel) => `\${{ ${cel} }}`)]),
    box("bad", Object.keys(bad)),
  );
  assert.equal((await repo.ok("model validate good")).passed, true);
  const { validations } = (await repo.run("model validate bad --json")).out;
  const problems = validations.find(({ name }) => name === "Expression paths").error.split("; ");
  assert.deepEqual(Object.values(bad).filter((word, index) => !problems[index]?.includes(word)), []);
});

Deno.test("an expression computes on the value of an input or a global that comes from a vault or the environment", async () => {
  const env = {
    A: x('self.globalArguments.stage == "prod" ? "careful" : "reckless"'),
    B: x("string(size(inputs.db))"),
    C: x('inputs.db.split(":")[0]'),
    D: x('string(["db"].map(key, size(inputs[key]))[0])'),
    E: x('string(size(inputs[["db"][0]]))'),
  };
  const run = 'echo "$A $B $C $D $E" > got';
  const rest = {
    globalArguments: { stage: x("env.STAGE") },
    inputs: { properties: { db: { type: "string" } } },
    methods: { execute: { arguments: { run, env } } },
  };
  using box = new Sandbox({
    ...vaultFile("main"),
    ...definition("command/shell", "sh", toYaml(rest)),
    ...workflow("w", [{
      name: "s",
      task: direct("command/shell", "own", "execute", { run, env: { ...env, A: "careful" } }),
    }]),
  });
  await box.ok("vault put main DB db.example:5432");
  const given = ["--input", `db=${x("vault.get(main, DB)")}`];
  for (const line of ["model method run sh execute", "workflow run w"]) {
    box.write({ got: "" });
    await box.ok([...line.split(" "), ...given], { env: { STAGE: "prod" } });
    assert.equal(box.read("got"), "careful 15 db.example 15 15\n");
  }
  assert.deepEqual(holding(box, "db.example"), []);
});

Deno.test("of a map of run-time inputs, only the entry that is picked has to have a value", async () => {
  const picked = "inputs.m[inputs.k]";
  const sources = [
    `${picked}.upperAscii()`,
    `${picked} == "set" ? "SET" : "other"`,
    `${picked} in ["set"] ? "SET" : "other"`,
    `inputs.l[inputs.k == "b" ? 1 : 0] != "set" ? "other" : "SET"`,
  ];
  const steps = sources.map((source, n) => shell(`s${n}`, `echo ${x(source)} >> got`));
  const needingAll = [`size(${picked}) > 0 ? inputs.m : {}`, 'inputs.m[?"a"].orValue("") == ""'];
  using box = new Sandbox({
    ...workflow("w", steps),
    ...workflow("all", needingAll.map((source, n) => shell(`all${n}`, `echo '${x(source)}' >> got`))),
  });
  const [a, b] = [x("env.NOT_THERE"), x("env.THERE")];
  const run = async (name, k) => {
    const input = JSON.stringify({ m: { a, b }, l: [a, b], k });
    return (await box.run(["workflow", "run", name, "--input", input, "--json"], { env: { THERE: "set" } })).out;
  };
  assert.equal((await run("w", "b")).status, "succeeded");
  const failed = [await run("w", "a"), await run("all", "b")].flatMap(({ jobs }) => jobs[0].steps);
  for (const { error } of failed) assert.match(error, /NOT_THERE is not set/);
  assert.equal(box.read("got"), "SET\n".repeat(sources.length));
});

Deno.test("a name or a list may still test for a run-time input, and a nested workflow gets what is computed on one", async () => {
  const given = x('inputs.pin != "" ? "with" : "without"');
  using box = new Sandbox({
    ...workflow("w", [
      shell(given, `echo ${x("size(inputs.pins[0])")} >> got`),
      call("inner", { n: x("size(inputs.pin)") }, each('inputs.pin != "" ? [1] : []')),
    ]),
    ...workflow("inner", [shell("say", `echo '${x("inputs.n")}' >> got`)]),
  });
  const inputs = JSON.stringify({ pin: x("env.PIN"), pins: [x("env.PIN")] });
  const { out, stderr } = await box.run(["workflow", "run", "w", "--input", inputs, "--json"], {
    env: { PIN: "1234" },
  });
  assert.deepEqual([states(out), box.read("got")], [["with succeeded", "inner-1 succeeded"], "4\n4\n"]);
  assert.deepEqual(stderr.match(/jobs\S+(?= may compute on the text of inputs\.pin)/g), [
    "jobs[0].steps[0].name",
    "jobs[0].steps[0].task.modelName",
    "jobs[0].steps[1].forEach.in",
  ]);
});

Deno.test("an expression past a limit of its text is refused, and a secret that is not JSON is not quoted", async () => {
  const running = (name, source) =>
    definition("command/shell", name, toYaml({ methods: { execute: { arguments: { run: `echo '${x(source)}'` } } } }));
  using box = new Sandbox({
    ...vaultFile("main"),
    ...running("long", `size([${Array(1001).fill(1)}])`),
    ...running("json", "bytes(vault.get(main, KEY)).json()"),
  });
  await box.ok("vault put main KEY hunter2-and-a-good-deal-more-than-is-quoted");
  assert.match((await box.fails("model method run long execute")).error, /Exceeded.*1000/);
  assert.match((await box.fails("model method run json execute")).error, /^(?!.*hunter).*not JSON/);
});
