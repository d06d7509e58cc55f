import assert from "node:assert/strict";
import { connectWorkspace, getData, openHost, openWorkspace, runMethod } from "../mod.ts";
import { definition } from "./support/fixtures.ts";
import { Sandbox } from "./support/sandbox.ts";

const HELLO = definition("command/shell", "hello", "methods: {execute: {arguments: {run: echo hi}}}\n");
const RUN = "model method run hello execute";

const kinds = (
  box: Sandbox,
  folder: string,
) => [...new Set(box.files(folder).map((file) => file.split(/[./]/).at(-1)))];

Deno.test("setup takes the data from folder to folder, and leaves logs and unlisted folders at home", async () => {
  using box = new Sandbox({ ...HELLO, ".swamp.yaml": "# ours\nrepoId: one\n" });
  await box.ok(RUN);
  const first = await box.ok("datastore setup filesystem --path ~/first --directories data,outputs");
  assert.deepEqual(first.directoriesMigrated, ["data", "outputs"]);
  assert.match(box.read(".swamp.yaml"), /^# ours\n[^]*path: .?\$HOME\/first/);
  assert.deepEqual([kinds(box, ".swamp/outputs"), kinds(box, "../home/first/outputs")], [["log"], ["yaml"]]);
  assert.ok(box.exists(".swamp/definitions-evaluated/command/shell/hello.yaml"));

  await box.ok("datastore setup filesystem --path ../second");
  assert.deepEqual(box.files("../home/first"), []);
  await box.ok(RUN);
  assert.equal((await box.ok("data versions hello result")).versions.length, 2);
  assert.match((await box.run("model output logs hello")).stdout, /hi/);
  assert.equal((await box.ok("doctor datastores --repair --yes")).overallStatus, "pass");
  assert.equal((await box.ok("datastore compact")).vacuumSkipped, false);
});

Deno.test("a setup that fails changes nothing", async () => {
  using box = new Sandbox({ ...HELLO, "a-file": "", "blocked/data": "" });
  await box.ok(RUN);
  const before = box.files(".swamp/data");
  assert.match((await box.fails("datastore setup filesystem --path a-file")).error, /a-file is a file/);
  assert.match((await box.fails("datastore setup filesystem --path .swamp/data/in")).error, /lies inside/);
  assert.match((await box.fails("datastore setup s3 --bucket b")).error, /setup extension @swamp\/s3-datastore/);
  assert.match((await box.fails("datastore setup")).error, /setup filesystem/);
  const { code, out } = await box.run("datastore setup filesystem --path blocked --json");
  assert.ok(code === 1 && out.errors.length && out.retryHint);
  assert.deepEqual([box.read(".swamp.yaml"), box.files(".swamp/data")], ["repoVersion: 1\n", before]);
});

Deno.test("a datastore that does not open stops only the commands that need it", async () => {
  using box = new Sandbox({ ".swamp.yaml": "datastore: {type: shoebox}\n" });
  assert.match((await box.fails("data search")).error, /shoebox. Available: filesystem/);
  const env = { SWAMP_DATASTORE: '@a/b:{"password":"hunter2' };
  assert.doesNotMatch((await box.fails("data search", { env })).error, /hunter2/);
  await Promise.all(
    ["vault search", "extension list", "doctor extensions", "datastore type list"].map((c) => box.ok(c)),
  );
  assert.equal((await box.run("doctor datastores --json")).out.overallStatus, "fail");
});

Deno.test("a namespace has one owner, and its data moves in and out", async () => {
  using box = new Sandbox({ ...HELLO, ".swamp.yaml": "repoId: one\ndatastore: {type: filesystem, path: ../store}\n" });
  using other = new Sandbox({ ".swamp.yaml": `repoId: two\ndatastore: {type: filesystem, path: ${box.root}/store}\n` });
  await box.ok(RUN);
  assert.match((await box.fails("datastore namespace set ../up")).error, /a-z, 0-9/);
  await box.ok("datastore namespace set infra");
  assert.match((await other.fails("datastore namespace set infra")).error, /belongs to the repository one/);
  assert.deepEqual((await other.ok("datastore namespace list")).namespaces.map(({ repoId }) => repoId), ["one"]);
  assert.equal((await box.run("doctor datastores")).code, 1);

  const { directories, totalFiles } = await box.ok("datastore namespace migrate");
  const clash = box.files("../store/data")[0].replace("store/", "store/infra/");
  box.write({ [clash]: "different" });
  assert.match((await box.fails("datastore namespace migrate --yes")).error, /Nothing was moved/);
  Deno.removeSync(box.path(clash));
  const moved = await box.ok("datastore namespace migrate --yes");
  assert.deepEqual([moved.migratedDirectories, moved.totalFiles], [directories.map((d) => d.subdir), totalFiles]);
  assert.equal((await box.ok("data list hello")).namespace, "infra");
  assert.equal((await box.ok(["data", "query", 'ns == "infra" && name == "result"'])).results.length, 1);

  assert.deepEqual(await box.ok("datastore namespace unset --migrate --yes"), { previousNamespace: "infra" });
  assert.equal((await box.ok("data get hello result")).content.stdout, "hi");
});

Deno.test("the library opens a folder at once, exclusions and all", async () => {
  const settings = "datastore: {type: filesystem, path: ../store, exclude: ['data/**/log']}\n";
  using box = new Sandbox({ ...HELLO, ".swamp.yaml": settings });
  await runMethod(openWorkspace(openHost(), box.repo), { model: "hello", method: "execute" });
  const holds = (folder: string, name: string) => box.files(folder).some((file) => file.endsWith(`/${name}/1/raw`));
  assert.deepEqual([holds("../store", "result"), holds("../store", "log"), holds(".swamp", "log")], [
    true,
    false,
    true,
  ]);
  assert.equal(
    (await getData(await connectWorkspace(openHost(), box.repo), { model: "hello", name: "log" })).version,
    1,
  );
  box.write({ ".swamp.yaml": "datastore: {type: '@a/b'}\n" });
  assert.throws(() => openWorkspace(openHost(), box.repo), { code: "unsupported" });
});

Deno.test("a model's lock is listed while it runs, and can be freed", async () => {
  using box = new Sandbox(HELLO);
  const { modelId, dataArtifacts } = await box.ok([
    ...RUN.split(" "),
    "--input",
    `run=swamp datastore lock status && swamp datastore lock release --force --model command/shell/$(ls .swamp/data/command/shell)`,
  ]);
  const { stdout } = dataArtifacts[0].attributes;
  assert.match(
    stdout,
    new RegExp(`^The lock of command/shell/${modelId} is held.*\nThe global lock is free.\nReleased`),
  );
  assert.match((await box.fails("datastore lock release --force --model ../x")).error, /TYPE\/ID/);
});

const say = (box: Sandbox, text: string, model = "hello") =>
  box.ok(["model", "method", "run", model, "execute", "--input", `run=echo ${text}`]);
const query = async (box: Sandbox, predicate: string, select: string) =>
  (await box.ok(["data", "query", `name == "result" && ${predicate}`, "--select", select])).results;

Deno.test("two clones that move to one folder keep both histories, even if a move is repeated", async () => {
  using ann = new Sandbox(HELLO);
  using bob = new Sandbox(HELLO);
  await say(bob, "bob");
  await say(ann, "ann1");
  await say(ann, "ann2");
  const setup = `datastore setup filesystem --path ${ann.root}/store`;
  await ann.ok(setup);
  const originals = Object.fromEntries(bob.files(".swamp/data").map((file) => [file, bob.read(file)]));
  for (const _time of [1, 2]) {
    bob.write({ ...originals, ".swamp.yaml": "repoVersion: 1\n" });
    await bob.ok(setup);
    assert.deepEqual(await query(ann, "version > 0", "string(version) + attributes.stdout"), [
      "3bob",
      "1ann1",
      "2ann2",
    ]);
  }
  assert.equal((await ann.ok("data get hello result")).version, 3);
  assert.deepEqual((await ann.ok("data verify")).problems, []);
});

Deno.test("a query sees every namespace, and an expression the one that it names", async () => {
  const settings = (namespace: string, path: string) => ({
    ".swamp.yaml": JSON.stringify({ datastore: { type: "filesystem", path, namespace } }),
  });
  const reading = (name: string, expression: string) =>
    definition("command/shell", name, `methods: {execute: {arguments: {run: 'echo \${{ ${expression} }}'}}}\n`);
  using infra = new Sandbox({ ...HELLO, ...definition("command/shell", "vpc"), ...settings("infra", "../store") });
  using apps = new Sandbox({
    ...HELLO,
    ...settings("apps", `${infra.root}/store`),
    ...reading("unsure", 'env.HOME + data.latest("*:hello", "result").attributes.stdout'),
    ...reading(
      "reader",
      `[data.latest("hello", "result"), data.latest("apps:hello", "result"), data.version("infra:hello", "result", 1),
        data.latest("*:vpc", "result"), data.findBySpec("infra:vpc", "result")[0]].map(r, r.attributes.stdout).join(" ")
        + " " + string(size(data.listVersions("infra:vpc", "result"))) + string(size(data.findByTag("modelName", "vpc")))
        + string(data.latest("vpc", "result") == null && data.latest("none:vpc", "result") == null)`,
    ),
  });
  await Promise.all([say(infra, "theirs"), say(infra, "net", "vpc"), say(apps, "ours")]);
  const all = await query(apps, "true", 'ns + ":" + attributes.stdout');
  assert.deepEqual(all.sort(), ["apps:ours", "infra:net", "infra:theirs"]);
  await apps.ok("model validate reader");
  const { dataArtifacts } = await apps.ok("model method run reader execute");
  assert.equal(dataArtifacts[0].attributes.stdout, "ours ours theirs net net 10true");
  assert.match((await apps.fails("model method run unsure execute")).error, /several namespaces: apps, infra/);
});

Deno.test("setup does not leave a store whose data has yet to move under the namespace", async () => {
  using box = new Sandbox({ ...HELLO, ".swamp.yaml": "repoId: one\ndatastore: {type: filesystem, path: ../old}\n" });
  await box.ok(RUN);
  await box.ok("datastore namespace set infra");
  const setup = "datastore setup filesystem --path ../new";
  assert.match((await box.fails(setup)).error, /outside the namespace infra[^]*data[^]*namespace migrate/);
  await box.ok("datastore setup filesystem --path ../old");
  await box.ok("datastore namespace migrate --yes");
  await box.ok(setup);
  assert.equal((await box.ok("data get hello result")).content.stdout, "hi");
});
