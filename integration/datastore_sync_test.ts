import assert from "node:assert/strict";
import { definition } from "./support/fixtures.ts";
import { PROJECT, Sandbox, until } from "./support/sandbox.ts";

const FILES = {
  ...definition("command/shell", "hello"),
  "workflows/workflow-many.yaml": JSON.stringify({
    id: crypto.randomUUID(),
    name: "many",
    jobs: [{
      name: "main",
      steps: Array.from({ length: 6 }, (_, index) => ({
        name: `s${index}`,
        task: {
          type: "model_method",
          modelType: "command/shell",
          modelName: `m${index % 3}`,
          methodName: "execute",
          inputs: { run: `echo ${index}` },
        },
      })),
    }],
  }),
  "extensions/datastores/shelf.ts": Deno.readTextFileSync(`${PROJECT}/integration/support/shelf.ts`),
  "workflows/workflow-both.yaml": `id: ${crypto.randomUUID()}
name: both
jobs:
  - name: main
    steps:
      - {name: a, task: {type: model_method, modelIdOrName: hello, methodName: execute, inputs: {run: echo a}}}
`,
};

/** A clone with a home, and so a cache, of its own. The first one of a test keeps the remote. */
class Clone extends Sandbox {
  readonly remote: string;

  constructor(first?: Clone, { config = {}, ...more }: Record<string, unknown> = {}) {
    super(FILES);
    this.remote = first?.remote ?? this.home;
    const datastore = { type: "@test/shelf", config: { remote: this.remote, ...config as object }, ...more };
    this.write({ ".swamp.yaml": JSON.stringify({ repoId: "one", datastore }) });
  }

  say(text: string, env: Record<string, string> = {}) {
    return this.run(["model", "method", "run", "hello", "execute", "--input", `run=echo ${text}`, "--json"], { env });
  }

  /** What the provider has been asked since the last look. */
  calls(pattern = /^(?!mark)./): string[] {
    const lines = this.read(`${this.remote}/calls`).split("\n");
    this.write({ [`${this.remote}/calls`]: "" });
    return lines.filter((line) => pattern.test(line));
  }

  /** What each version of the result says at the remote. */
  shelved(): string[] {
    return this.files(`${this.remote}/files`).filter((file) => /result\/\d+\/raw$/.test(file))
      .map((file) => JSON.parse(this.read(file)).stdout);
  }
}

Deno.test("two clones take turns on a model, and see each other's data, runs and deletions", async () => {
  using ann = new Clone();
  using bob = new Clone(ann);
  const runs = await Promise.all([ann.say("ann"), bob.say("bob")]);
  assert.deepEqual([runs.map(({ code }) => code), ann.shelved().sort()], [[0, 0], ["ann", "bob"]]);
  await ann.ok("workflow run both");
  await bob.ok("datastore sync --pull");
  assert.deepEqual((await bob.ok("workflow history search")).results.map(({ status }) => status), ["succeeded"]);
  await bob.ok("data delete hello result --version 1 --force");
  assert.equal(ann.shelved().length, 2);
  assert.deepEqual(ann.files(`${ann.remote}/files`).filter((file) => /\.(log|lock|db|journal)$/.test(file)), []);
});

Deno.test("parallel steps of two clones share the models that they make, and lose no version", async () => {
  using ann = new Clone();
  using bob = new Clone(ann);
  await Promise.all([ann.ok("workflow run many"), bob.ok("workflow run many")]);
  assert.equal(ann.shelved().sort().join(""), "001122334455");
  assert.equal(ann.files(`${ann.remote}/files/auto-definitions`).length, 3);
});

Deno.test("a run names the paths that it changed and no others, and pushes in two phases where it can", async () => {
  using ann = new Clone(undefined, { config: { twoPhase: true }, namespace: "infra" });
  await ann.say("one");
  assert.deepEqual(ann.calls(), [
    "acquire model",
    "pull infra scoped",
    "prepare infra scoped",
    "acquire .locks/infra.lock",
    "commit",
    "release .locks/infra.lock",
    "release model",
  ]);
  await ann.say("two");
  const marks = [...new Set(ann.calls(/^mark/))];
  const exact = /^mark infra\/(data\/command\/shell\/[^/]+\/[^/]+|(outputs|definitions-evaluated)\/.+\.yaml)$/;
  assert.deepEqual(marks.filter((mark) => !exact.test(mark)), []);
  assert.equal(marks.filter((mark) => mark.includes("outputs")).length, 1);
});

for (const fault of ["push", "kill"]) {
  Deno.test(`after a ${fault} fault in the middle of a push, the next sync finishes it, though others went on`, async () => {
    using ann = new Clone();
    using bob = new Clone(ann);
    const failed = await ann.say("ann", { SHELF_FAULT: fault });
    assert.notEqual(failed.code, 0);
    if (fault === "push") assert.match(failed.err.error, /the shelf gave way.*safe in the cache/);
    assert.equal((await bob.say("bob")).code, 0);
    await ann.ok("datastore sync");
    assert.deepEqual(ann.shelved().sort(), ["ann", "bob"]);
    await bob.ok("datastore sync");
    assert.equal((await bob.ok("model output search")).results.length, 2);
    assert.deepEqual((await bob.ok("data verify")).problems, []);
  });
}

Deno.test("a failed pull runs nothing, and a push that hangs ends at its deadline or a signal", async () => {
  using ann = new Clone();
  assert.match((await ann.say("no", { SHELF_FAULT: "pull" })).err.error, /out of reach/);
  assert.deepEqual(ann.calls(), ["acquire model", "pull", "release model"]);
  const late = await ann.say("late", { SHELF_FAULT: "hang", SWAMP_DATASTORE_SYNC_TIMEOUT_MS: "1000" });
  assert.match(late.err.error, /push .* timed out after 1000 ms.*syncTimeoutMs/);
  ann.calls();
  const { child, done } = ann.spawn("swamp", ["datastore", "sync"], { env: { SHELF_FAULT: "hang" } });
  await until(() => /^push/m.test(ann.read(`${ann.remote}/calls`)), "the push");
  child.kill("SIGTERM");
  assert.deepEqual([(await done).code, ann.calls().at(-1)], [1, "release global"]);
  assert.equal((await ann.ok("datastore sync --push")).pushed, false);
  await ann.ok("datastore sync --push --yes");
  assert.deepEqual(ann.shelved(), ["late"]);
});

Deno.test("setup can be repeated after a failed push, and a lazy clone fetches content as it reads", async () => {
  using ann = new Clone();
  using bob = new Clone(ann);
  for (const clone of [ann, bob]) clone.write({ ".swamp.yaml": "repoId: one\n" });
  const setup = `datastore setup extension @test/shelf --config ${JSON.stringify({ remote: ann.remote })}`;
  await ann.say("early");
  const failed = await ann.run(`${setup} --json`, { env: { SHELF_FAULT: "push" } });
  assert.deepEqual([failed.code, failed.out.errors.length, ann.read(".swamp.yaml")], [1, 1, "repoId: one\n"]);
  await ann.ok(setup);
  assert.deepEqual([ann.shelved(), ann.files(".swamp/data")], [["early"], []]);

  await bob.ok(`${setup} --hydration-strategy lazy`);
  const fetched = () => bob.files(bob.home).filter((file) => /(?<!seen)\/data\/.*\/raw$/.test(file)).length;
  assert.equal(fetched(), 0);
  assert.deepEqual([(await bob.ok("data get hello result")).content.stdout, fetched()], ["early", 1]);
  await bob.ok("datastore setup filesystem --path .swamp");
  assert.deepEqual((await bob.ok("data verify")).problems, []);
});

Deno.test("a remote's data follows into a namespace and out again", async () => {
  using ann = new Clone();
  const tops = () => [...new Set(ann.files(`${ann.remote}/files`).map((file) => /files\/([^/]+)/.exec(file)![1]))];
  await ann.say("one");
  const before = tops();
  await ann.ok("datastore namespace set infra");
  assert.match((await ann.fails("datastore sync")).error, /outside the namespace infra: data/);
  await ann.fails("datastore namespace migrate --yes", { env: { SHELF_FAULT: "push" } });
  await ann.ok("datastore namespace migrate --yes");
  assert.deepEqual([tops(), ann.shelved()], [["infra"], ["one"]]);
  await ann.ok("datastore namespace unset --migrate --yes");
  assert.deepEqual([tops(), ann.shelved()], [before, ["one"]]);
  assert.equal((await ann.ok("datastore migrate-index")).version, 2);
});

Deno.test("a clone that joins a remote late adds its versions to those that are there", async () => {
  using ann = new Clone();
  using bob = new Clone(ann);
  bob.write({ ".swamp.yaml": "repoId: one\n" });
  await Promise.all([ann.say("ann"), bob.say("bob")]);
  const setup = `datastore setup extension @test/shelf --config ${JSON.stringify({ remote: ann.remote })} --json`;
  assert.equal((await bob.run(setup, { env: { SHELF_FAULT: "push" } })).code, 1);
  assert.equal((await bob.run(setup)).code, 0);
  assert.deepEqual([ann.shelved(), (await bob.ok("data verify")).problems], [["ann", "bob"], []]);
});

Deno.test("a move into a namespace takes what the cache lacked, and deletes outside the namespace", async () => {
  using ann = new Clone();
  using bob = new Clone(ann, { namespace: "infra" });
  await ann.say("ann");
  await bob.ok("datastore namespace migrate --yes");
  assert.equal(bob.calls(/^push/).at(-1), "push");
  assert.deepEqual([ann.shelved(), ann.files(`${ann.remote}/files/data`)], [["ann"], []]);
});
