// The data commands, on a store that methods wrote and that other programs then touched.
import assert from "node:assert/strict";
import { dirname } from "pathe";
import { definition, modelFile } from "./support/fixtures.ts";
import { EXECUTABLE, Sandbox, until } from "./support/sandbox.ts";
import { shell, workflow } from "./support/workflows.ts";

const METHODS = {
  put: `({ name = "main", value, ...overrides }, context) => context.writeResource("state", name, value, overrides)`,
  note:
    `({ text, bytes }, context) => context.createFileWriter("text", "note").writeAll(text ?? Uint8Array.from(bytes))`,
  many:
    `({ count }, context) => Promise.all(Array.from({ length: count }, (_, n) => context.writeResource("state", "n" + n, { n })))`,
  endless:
    `async (_, context) => { for (let n = 0; ; n++) { await save(context, { n }); Deno.writeTextFileSync("told", String(n)); } }`,
};

class Store extends Sandbox {
  constructor(files = {}) {
    super({ "extensions/models/m.ts": modelFile("@test/m", METHODS), ...definition("@test/m", "m"), ...files });
  }

  /** Runs a method for each set of inputs, and gives the results. */
  async each(method, ...inputs) {
    const stdin = JSON.stringify(inputs);
    const { code, stdout, stderr } = await this.run(`model method run m ${method} --stdin --skip-reports --json`, {
      stdin,
    });
    assert.equal(code, 0, stderr);
    return JSON.parse(`[${stdout.replaceAll("}\n{", "},{")}]`);
  }

  async versions(name = "main") {
    return (await this.ok(`data versions m ${name}`)).versions.map(({ version }) => version);
  }
}

const values = (...all) => all.map((value) => ({ value }));

Deno.test("diff compares JSON by value, text by line, and anything else by its bytes", async () => {
  using box = new Store();
  await box.each("put", ...values({ a: 1, b: [1] }, { b: [1, 2], a: 2 }, { a: 2, b: [1, 2] }));
  assert.deepEqual(await box.ok("data diff m main --exit-code"), {
    modelName: "m",
    name: "main",
    from: 2,
    to: 3,
    changed: false,
    changes: [],
  });
  const drift = await box.run("data diff m main --to 2 --exit-code --json");
  assert.equal(drift.code, 1);
  assert.deepEqual(drift.out.changes, [{ path: "/a", op: "replace", before: 1, after: 2 }, {
    path: "/b/1",
    op: "add",
    after: 2,
  }]);
  assert.equal(
    (await box.run("data diff m main --from 1")).stdout,
    "main of m, from v1 to v3\n@ /a\n- 1\n+ 2\n@ /b/1\n+ 2\n",
  );
  assert.match((await box.fails("data diff m main --to 1")).error, /no version before 1/);
  assert.match((await box.fails("data diff m main --from 9")).error, /no version 9.*1, 2, 3/);

  const lines = (word) => Array.from({ length: 3000 }, (_, n) => `${word} ${n}`).join("\n");
  const texts = ["a\nb\nc\n", "a\nB\nc", lines("old"), lines("new")];
  await box.each("note", ...texts.map((text) => ({ text })), { bytes: [255] });
  for (const to of [2, 4]) {
    box.write({ "text": texts[to - 2], "change.patch": (await box.ok(`data diff m note --to ${to}`)).patch });
    assert.equal((await box.shell("patch -s text change.patch && cat text")).stdout, texts[to - 1]);
  }
  assert.deepEqual(await box.ok("data diff m note"), { modelName: "m", name: "note", from: 4, to: 5, changed: true });
});

Deno.test("verify names each kind of damage, and a repair mends what it can and deletes no content", async () => {
  using box = new Store();
  const [{ dataArtifacts: [{ path }] }] = await box.each("put", ...values(...[1, 2, 3, 4, 5].map((n) => ({ n }))));
  const main = dirname(path).slice(box.repo.length + 1);
  assert.deepEqual(await box.ok("data verify"), { ok: true, versionsChecked: 5, problems: [] });
  box.write({
    [`${main}/1/raw`]: '{"n":9}',
    [`${main}/2/raw`]: "{}",
    [`${main}/3/metadata.yaml`]: "a: b: c",
    [`${main}/latest`]: "2",
  });
  box.write({ [`${main}/6/raw`]: "unfinished", [`${main}/6/.swamp-1.tmp`]: "" });
  Deno.removeSync(box.path(`${main}/4/raw`));

  const { code, out } = await box.run("data verify m --json");
  assert.deepEqual([code, out.ok, out.versionsChecked], [1, false, 5]);
  const expected = {
    "1/raw": /checksum/,
    "2/raw": /2 bytes, not 7/,
    "3/metadata.yaml": /line 1/,
    "4/raw": /missing/,
    "latest": /2.* 5/,
  };
  assert.deepEqual(out.problems.map(({ path }) => path), Object.keys(expected).map((file) => `${main}/${file}`));
  Object.values(expected).forEach((problem, index) => assert.match(out.problems[index].problem, problem));

  const before = box.files(main);
  const repair = (await box.run("data verify --repair --json")).out;
  assert.deepEqual([repair.problems, repair.repaired.length], [out.problems.slice(0, -1), 2]);
  assert.deepEqual([box.files(main), box.read(`${main}/latest`)], [
    before.filter((file) => !file.endsWith(".tmp")),
    "5",
  ]);

  const query = await box.run(["data", "query", "version > 0", "--select", "version", "--json"]);
  assert.deepEqual(query.out.results, [1, 2, 4, 5]);
  assert.match(query.stderr, /^warning: .*main\/3\/metadata\.yaml:1/);
});

Deno.test("after kill -9 at any moment of a write the store is sound, and has all that was reported", async () => {
  using box = new Store();
  for (let round = 0; round < 8; round++) {
    box.write({ told: "" });
    const { child, done } = box.spawn(EXECUTABLE, "model method run m endless".split(" "));
    await until(() => box.read("told") !== "", "the first write");
    child.kill("SIGKILL");
    await done;
    assert.deepEqual((await box.run("data verify --json")).out.problems, []);
    assert.ok((await box.ok("data get m main")).content.n >= Number(box.read("told")));
  }
});

Deno.test("thousands of writes at once need few open files", async () => {
  using box = new Store();
  const run = await box.shell("ulimit -n 200; swamp model method run m many --input count:json=1500 --json");
  assert.deepEqual([run.stderr, run.out.dataArtifacts.length], ["", 1500]);
  assert.deepEqual(await box.ok(["data", "query", "attributes.n == 1499", "--select", "name"]), {
    results: ["n1499"],
    total: 1,
    limited: false,
  });
});

Deno.test("without a terminal nothing is deleted unasked, and what is deleted leaves the index too", async () => {
  using box = new Store();
  await box.each(
    "put",
    ...values({ word: "kept" }, { word: "regrettable" }).map((input) => ({ ...input, garbageCollection: 1 })),
  );
  await box.ok(["data", "query", "true"]);
  for (const line of ["data gc", "data delete m main", "data delete m --all"]) {
    const { code, stderr } = await box.run(line);
    assert.deepEqual([code, /--yes/.test(stderr), await box.versions()], [1, true, [2, 1]], line);
  }
  assert.equal((await box.run("data delete m main --version 2 -y")).code, 0);
  assert.equal((await box.shell("grep -rl regrettable .swamp/data*")).stdout, "");
});

Deno.test("the picker shows data whose owner has no definition", { ignore: Deno.build.os !== "linux" }, async () => {
  using box = new Store();
  await box.each("put", { name: "orphan", value: { word: "leftover" } });
  Deno.removeSync(box.path("models/@test/m/m.yaml"));
  const typed = "until grep -qs orphan screen; do sleep 0.1; done; printf '\\r'";
  const search = "stty cols 100 rows 30; swamp data search orphan --pick";
  await box.shell(`(${typed}) | timeout 60 script -qefc '${search}' screen`);
  assert.match(box.read("screen"), /leftover/);
});

Deno.test("autoGc trims an item as it is written, and collects the model after a run", async () => {
  using box = new Store({ ".swamp.yaml": "autoGc: true" });
  const [{ dataArtifacts: [{ path }] }] = await box.each("put", { name: "old", value: {}, lifetime: "1d" });
  box.write({
    [`${path}/metadata.yaml`]: box.read(`${path}/metadata.yaml`).replace(/createdAt: '\d+/, "createdAt: '2001"),
  });
  await box.each("put", ...[1, 2, 3].map((n) => ({ value: { n }, garbageCollection: 2 })));
  assert.deepEqual(await box.versions(), [3, 2]);
  assert.match((await box.fails("data get m old")).error, /No data "old"/);
});

Deno.test("a model that is made anew finds its predecessor's data, and prune spares that of a broken definition", async () => {
  const file = "models/@test/m/m.yaml";
  using box = new Store(
    definition("command/shell", "reader", "globalArguments:\n  seen: ${{ data.latest('m', 'main').attributes.n }}"),
  );
  await box.each("put", { value: { n: 7 } });
  box.write({ [file]: `${box.read(file)}oops: a: b\n` });
  const spared = await box.run("data prune --json");
  assert.equal(spared.out.modelsReclaimed, 0);
  assert.match(spared.stderr, /Keeping the data.*m\.yaml/);

  box.write(definition("@test/m", "m"));
  assert.equal((await box.ok("model evaluate reader")).globalArguments.seen, 7);
  const { reclaimedModels: [{ modelName, dataNames, bytesReclaimed }] } = await box.ok("data prune");
  assert.deepEqual([modelName, dataNames, bytesReclaimed, box.files(".swamp/data")], ["m", ["main"], 7, []]);
});

Deno.test("with --workflow, get and list give the versions that a run's record names", async () => {
  using box = new Store({ "workflows/workflow-w.yaml": "id: w\nname: nightly" });
  const runs = await box.each("put", ...values({ n: 1 }, { n: 2 }, { n: 3 }));
  for (const index of [0, 1]) {
    const dataArtifacts = [{ dataId: runs[index].dataArtifacts[0].id, name: "main", version: index + 1 }];
    const jobs = [{ jobName: "j", status: "failed", steps: [{ stepName: "s", status: "failed", dataArtifacts }] }];
    const startedAt = `200${index}-01-01T00:00:00.000Z`;
    const record = { id: `r${index}`, workflowId: "w", workflowName: "nightly", status: "failed", startedAt, jobs };
    box.write({ [`.swamp/workflow-runs/w/workflow-run-r${index}.yaml`]: JSON.stringify(record) });
  }
  assert.deepEqual((await box.ok("data get --workflow nightly main")).content, { n: 2 });
  const { groups: [{ items: [item] }], ...head } = await box.ok("data list --workflow nightly --run r0");
  assert.deepEqual(head, { workflowId: "w", workflowName: "nightly", runId: "r0", runStatus: "failed", total: 1 });
  assert.deepEqual([item.version, item.modelName, item.jobName, item.stepName], [1, "m", "j", "s"]);
  assert.match((await box.fails("data list --workflow nightly --run r7")).error, /r7/);
  assert.match((await box.fails("data list m --workflow nightly")).error, /not both/);

  const written = async (run) => (await box.ok(`data search --output ${run.outputId}`)).total;
  assert.deepEqual([await written(runs[0]), await written(runs[2])], [0, 1]);
});

Deno.test("a run's data includes its reports in a search, and outlasts a rename", async () => {
  using box = new Sandbox(workflow("w", [shell("s", "echo hi")]));
  const [first, second] = [await box.ok("workflow run w"), await box.ok("workflow run w")];
  const ids = (items) => items.map(({ id }) => id).sort();
  const listed = async () => ids((await box.ok("data list --workflow w")).groups.flatMap(({ items }) => items));
  const searched = async (run) => ids((await box.ok(`data search --run ${run.id}`)).results);
  const written = await listed();
  assert.deepEqual([await searched(first), await searched(second)], [[], written]);
  await box.ok("data rename s result other");
  assert.deepEqual(await listed(), written);
  assert.equal((await box.ok(`data get --workflow w --run ${first.id} result`)).version, 1);
});
