// The queue driver with real workers: what runs, and where.
import assert from "node:assert/strict";
import { sleep } from "../src/domain/common/timers.ts";
import { containerConfig, HAS_CONTAINERS, setUpContainers } from "./support/containers.ts";
import { definition, modelFile, vaultFile } from "./support/fixtures.ts";
import { PASSWORD, postgresTest, startPostgres } from "./support/postgres.ts";
import { EXECUTABLE, until } from "./support/sandbox.ts";
import { KEY, Team } from "./support/workers.ts";
import { after, shell, workflow, x } from "./support/workflows.ts";

const QUEUE = { driver: "queue" };
const PLATFORM = `${Deno.build.os}-${Deno.build.arch}`;
const sh = (script) => ["model", "method", "run", "sh", "execute", "--input", `run=${script}`];
const where = (name, more = {}) => shell(name, `echo $WHO >>$OUT/${name}`, more);
const METHODS = {
  count: `async (args, context) => {
    await context.createFileWriter("text", "note").writeText("žluť 🦆");
    const before = await context.readResource("main");
    return save(context, { runs: (before?.runs ?? 0) + 1, who: Deno.env.get("WHO"), token: args.token });
  }`,
  fail: `(args) => { throw new Error("no luck with " + args.token); }`,
};

postgresTest("the queue driver", async (t) => {
  await using postgres = await startPostgres();
  await using team = await Team.on(postgres, {
    "extensions/models/far.ts": modelFile("@test/far", METHODS),
    ...definition("@test/far", "far", "driver: queue\n"),
    ...definition("@test/far", "boxed", "driver: queue\ndriverConfig: { queue: boxed, url: $TEAM_DB }\n"),
    ...definition("@test/far", "caged", "driver: queue\ndriverConfig: { queue: walled }\n"),
    ...definition("command/shell", "sh", "driver: queue\n"),
    ...definition("command/shell", "walled", "driver: queue\ndriverConfig: { queue: walled }\n"),
    ...vaultFile("main"),
    ...workflow("routes", [
      where("named", { target: x("inputs.who") }),
      where("labelled", { labels: { region: "eu", gpu: "yes" }, platform: PLATFORM }),
      where("inherited"),
    ], { ...QUEUE, labels: { region: "us" }, inputs: { who: { type: "string" } } }),
    ...workflow("together", [1, 2, 3, 4, 5].map((n) => shell(`s${n}`, "echo $WHO >>$OUT/together; sleep .1")), {
      ...QUEUE,
      affinity: true,
    }),
    ...workflow("nowhere", [where("never", { platform: "plan9-mips", queueTimeout: 0.5 })], QUEUE),
    ...workflow("local", [where("never", { target: "ann" })]),
    ...workflow("refused", [where("never", { target: "cat" })], QUEUE),
    ...workflow(
      "later",
      [where("first", { target: "ann" }), where("late", { target: "dan", ...after("first") })],
      QUEUE,
    ),
  });
  await Promise.all([
    team.worker("ann", ["--label", "region=eu", "--label", "gpu=yes", "--concurrency", "2"]),
    team.worker("bob", ["--label", "region=us"]),
    team.worker("cat", ["--driver", "sandbox", "--driver-config", '{"env": ["WHO"]}']),
    team.ok("vault put main TOKEN=s3cret-value"),
  ]);
  // Keeps every message, as the rows themselves are gone when a step is over.
  await postgres.sql(
    team.url,
    `CREATE TABLE seen (body text);
    CREATE FUNCTION keep() RETURNS trigger LANGUAGE plpgsql AS
      'BEGIN INSERT INTO seen VALUES (TG_TABLE_NAME || encode(NEW.body, ''escape'')); RETURN NEW; END';
    CREATE TRIGGER keep BEFORE INSERT ON swamp_queue.message FOR EACH ROW EXECUTE FUNCTION keep();
    CREATE TRIGGER keep BEFORE INSERT ON swamp_queue.code FOR EACH ROW EXECUTE FUNCTION keep()`,
  );
  const token = ["--input", `token=${x("vault.get('main', 'TOKEN')")}`];

  await t.step("lists the workers", async () => {
    const { workers } = await team.ok("worker list");
    assert.deepEqual(workers.map(({ name, platform, labels, running }) => [name, platform, labels, running]), [
      ["ann", PLATFORM, { region: "eu", gpu: "yes" }, 0],
      ["bob", PLATFORM, { region: "us" }, 0],
      ["cat", PLATFORM, {}, 0],
    ]);
    assert.ok(Date.now() - Date.parse(workers[0].lastSeenAt) < 60_000);
  });
  await t.step("runs a shell, whose lines come as they are written, and which cannot see the key", async () => {
    const script = `echo "early$SWAMP_QUEUE_KEY$SWAMP_QUEUE_URL."; until test -e $OUT/go; do sleep .05; done; exit 3`;
    const { done } = team.spawn("/bin/sh", ["-c", 'exec "$@" >said 2>&1', "-", EXECUTABLE, ...sh(script)]);
    await until(() => team.lines("said").some((line) => line.endsWith("early.")), "the first line");
    assert.equal((await team.ok("worker list")).workers.filter(({ running }) => running).length, 1);
    team.write({ go: "" });
    assert.equal((await done).code, 1);
    assert.match(team.read("said"), /exit code 3/);
    const { attributes } = (await team.ok(sh(`echo "got ${x("vault.get('main', 'TOKEN')")}"`))).dataArtifacts[0];
    assert.deepEqual([attributes.exitCode, attributes.stdout], [0, "got ***"]);
  });
  await t.step("runs an extension, which reads its state and is sent once", async () => {
    const run = (method) => ["model", "method", "run", "far", method, ...token];
    await team.ok(run("count"));
    const { attributes } = (await team.ok(run("count"))).dataArtifacts[0];
    assert.deepEqual([attributes.runs, attributes.token], [2, "***"]);
    assert.equal((await team.ok("data get far note")).content, "žluť 🦆");
    assert.match((await team.fails(run("fail"))).error, /On the worker \w+: .*no luck with \*\*\*/s);
    assert.equal(await postgres.sql(team.url, "SELECT count(*) FROM seen WHERE body LIKE 'code%'"), "1");
  });
  await t.step("leaves nothing readable in the database, and no secret with a worker", async () => {
    const dump = await postgres.dump(team.url);
    assert.ok(dump.split("\nmessage").length > 10);
    assert.doesNotMatch(dump, /s3cret|no luck|early|@test\/far|writeResource|region/);
    for (const name of ["ann", "bob", "cat"]) assert.doesNotMatch(team.read(`../${name}.log`), /s3cret/);
    assert.deepEqual(team.files("../ann"), []);
  });
  await t.step("routes by target, labels and platform", async () => {
    await team.ok("workflow run routes --input who=bob");
    assert.deepEqual(["named", "labelled", "inherited"].flatMap((file) => team.lines(file)), ["bob", "ann", "bob"]);
  });
  await t.step("keeps steps with affinity on one worker", async () => {
    await team.ok("workflow run together");
    assert.deepEqual([team.lines("together").length, new Set(team.lines("together")).size], [5, 1]);
  });
  await t.step("says why a step found no worker, and never runs it", async () => {
    const said = async (name) => {
      const { code, stdout } = await team.run(`workflow run ${name} --json`);
      assert.equal(code, 1);
      return stdout;
    };
    assert.match(await said("nowhere"), /within 0.5 s.*platform plan9-mips.*ann \(.*gpu=yes.*bob.*cat/);
    assert.match(await said("local"), /target.*only the queue driver/);
    assert.match(await said("refused"), /worker cat: command\/shell cannot run under its driver, sandbox/);
    assert.ok(!team.exists("never"));
  });
  await t.step("waits for a worker that comes later", async () => {
    const run = team.ok("workflow run later");
    await until(() => team.exists("first"), "the first step");
    await Promise.all([run, team.worker("dan")]);
    assert.deepEqual(team.lines("late"), ["dan"]);
  });
  await t.step("takes the queue and the URL from driverConfig, and confines as the worker says", async () => {
    await team.worker("eve", ["--queue", "boxed", "--driver", "sandbox"]);
    const env = { SWAMP_QUEUE_URL: "", TEAM_DB: team.url };
    const { error } = await team.fails("model method run boxed count", { env });
    assert.match(error, /worker eve.*denied env access to "WHO".*the worker's --driver-config/s);
  });
  await t.step("refuses a wrong key, URL or flag", async () => {
    const cases = [
      [{ SWAMP_QUEUE_KEY: "" }, /SWAMP_QUEUE_KEY is not set/],
      [{ SWAMP_QUEUE_KEY: KEY.slice(0, 31) }, /shorter than 32/],
      [{ SWAMP_QUEUE_URL: "" }, /SWAMP_QUEUE_URL is not set/],
      [{ SWAMP_QUEUE_URL: team.url.replace(/:\d+\//, ":2/") }, /127.0.0.1:2.*ECONNREFUSED/],
      [{ SWAMP_QUEUE_URL: team.url.replace(PASSWORD, `${PASSWORD}x`) }, /password authentication failed/],
    ];
    for (const [env, expected] of cases) {
      for (
        const error of await Promise.all([sh("touch $OUT/never"), "worker"].map((line) => team.fails(line, { env })))
      ) {
        assert.match(error.error, expected);
        assert.ok(!JSON.stringify(error).includes(PASSWORD));
      }
    }
    const { error } = await team.fails(sh("touch $OUT/never"), { env: { SWAMP_QUEUE_KEY: `not ${KEY}` } });
    assert.match(error, /has not run.*5 with another SWAMP_QUEUE_KEY/);
    for (const flags of ["--label eu", "--concurrency 0", "--driver docker", "--driver-config {}"]) {
      const { code, stderr } = await team.run(`worker ${flags}`);
      assert.ok(code && stderr.includes(flags.split(" ")[0]), stderr);
    }
    assert.ok(!team.exists("never"));
  });
  await t.step({
    name: "runs a shell and an extension in the worker's container, with no secret in an argument",
    ignore: !HAS_CONTAINERS,
    async fn() {
      const config = JSON.stringify(containerConfig({ command: team.path("podman.sh") }));
      const [, fay] = await Promise.all([
        setUpContainers(team),
        team.worker("fay", ["--queue", "walled", "--driver", "docker", "--driver-config", config]),
      ]);
      const line = sh(`echo "$(pwd)$WHO ${x("vault.get('main', 'TOKEN')")}"`).with(3, "walled");
      assert.equal((await team.ok(line)).dataArtifacts[0].attributes.stdout, "/ ***");
      await team.ok(["model", "method", "run", "caged", "count", ...token]);
      assert.deepEqual((await team.ok("data get caged main")).content, { runs: 1, token: "***" });
      assert.doesNotMatch(team.read("podman.log"), /s3cret/);

      const host = team.spawn(EXECUTABLE, sh("sleep 60").with(3, "walled"));
      const containers = async () => (await team.shell("./podman.sh ps -q")).stdout.trim();
      for (let tries = 0; !await containers();) assert.ok(++tries < 100, "no container has started");
      fay.kill("SIGKILL");
      host.child.kill("SIGKILL");
      await host.done;
      const isAtWork = async () => !(await team.shell(`grep -qs '${team.root}/[c]ontainers' /proc/*/cmdline`)).code;
      for (let tries = 0; await isAtWork(); await sleep(100)) {
        assert.ok(++tries < 200, "podman has outlived the worker");
      }
      assert.equal(await containers(), "");
    },
  });
});
