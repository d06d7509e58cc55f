import assert from "node:assert/strict";
import { definition } from "./support/fixtures.ts";
import { PASSWORD, postgresTest, startPostgres } from "./support/postgres.ts";
import { EXECUTABLE, type RunOptions, Sandbox, until } from "./support/sandbox.ts";
import { KEY } from "./support/workers.ts";

const HELLO = definition("command/shell", "hello");
const MODEL = `command/shell/${/id: (.*)/.exec(Object.values(HELLO)[0])![1]}`;
const steps = ["a", "b", "c", "d"].map((name, index) => ({
  name,
  task: {
    type: "model_method",
    modelType: "command/shell",
    modelName: `m${index % 2}`,
    methodName: "execute",
    inputs: { run: `echo ${name}` },
  },
}));
const FILES = {
  ...HELLO,
  "workflows/workflow-many.yaml": JSON.stringify({
    id: crypto.randomUUID(),
    name: "many",
    jobs: [{ name: "main", steps }],
  }),
  ".swamp.yaml": "repoId: one\ndatastore: {type: postgres, config: {url: $DB}}\n",
};

/** It has a home, and so a cache, of its own. */
class Clone extends Sandbox {
  constructor(public url: string) {
    super(FILES);
  }

  override spawn(program: string, args: string[], options: RunOptions = {}) {
    return super.spawn(program, args, { ...options, env: { DB: this.url, ...options.env } });
  }

  start(script: string) {
    return this.spawn(EXECUTABLE, ["model", "method", "run", "hello", "execute", "--input", `run=${script}`, "--json"]);
  }

  async say(text: string) {
    const { code, stderr } = await this.start(`echo ${text}`).done;
    assert.equal(code, 0, stderr);
  }

  /** A run that holds its lock until `finish`. */
  async begin(text: string) {
    const { child, done } = this.start(
      `touch begun; until [ -e go ] || [ ! -e begun ]; do sleep 0.05; done; echo ${text}`,
    );
    await until(() => this.exists("begun"), "the run to begin");
    return { child, finish: () => (this.write({ go: "" }), done) };
  }

  /** What each version of each result says after a sync. */
  async said() {
    await this.ok("datastore sync");
    assert.deepEqual((await this.ok("data verify")).problems, []);
    return this.files(`${this.home}/.swamp/repos/one/data`).filter((file) => /result\/\d+\/raw$/.test(file))
      .map((file) => JSON.parse(this.read(file)).stdout);
  }
}

postgresTest("clones on one PostgreSQL database", async (t) => {
  await using postgres = await startPostgres();
  const step = (name: string, test: (ann: Clone, bob: Clone) => Promise<void>) =>
    t.step(name, async () => {
      const url = await postgres.database();
      // With an option in its URL, a clone connects through pg.
      using ann = new Clone(url), bob = new Clone(`${url}?sslmode=disable`);
      await test(ann, bob);
    });

  await step("are set up with their data, and neither save nor show a password", async (ann, bob) => {
    for (const clone of [ann, bob]) clone.write({ ".swamp.yaml": "repoId: one\n" });
    await Promise.all([ann.say("ann"), bob.say("bob")]);
    await ann.ok("datastore setup postgres --url $DB");
    assert.match(ann.read(".swamp.yaml"), /url: "?\$DB/);
    const setup = `datastore setup postgres --url ${bob.url}&password=${PASSWORD}`;
    const shown = [await bob.ok(setup), await bob.fails("datastore sync")];
    assert.match(shown[0].warnings[0].message, /not saved.*PGPASSWORD/);
    assert.match(JSON.stringify(shown[1]), /wants a password.*PGPASSWORD/);
    await bob.ok("datastore sync", { env: { PGPASSWORD: PASSWORD } });
    assert.deepEqual(await ann.said(), ["ann", "bob"]);
    const written = [ann, bob].flatMap((clone) => clone.files(clone.root).map((file) => clone.read(file)));
    assert.ok(!JSON.stringify([shown, written]).includes(PASSWORD));
    Deno.writeTextFileSync(`${bob.home}/.pgpass`, `127.0.0.1:*:*:postgres:${PASSWORD}\n`, { mode: 0o600 });
    const { code, stderr } = await bob.run("datastore sync --json");
    assert.deepEqual([code, stderr], [0, ""]);
  });

  await step("reach a server that demands TLS and an md5 password", async (ann) => {
    const certificate = await postgres.demandTls("old");
    await postgres.sql(ann.url, `SET password_encryption = md5; CREATE USER old SUPERUSER PASSWORD 'pässword'`);
    const url = ann.url.replace(`postgres:${PASSWORD}`, "old:pässword");
    const refusal = async (DB) => (await ann.fails("datastore sync", { env: { DB } })).error;
    assert.match(await refusal(url), /sslmode=verify-full/);
    assert.match(await refusal(`${url}?sslmode=require`), /self.signed.*sslrootcert=FILE/);
    ann.url = `${url.replace("127.0.0.1", "localhost")}?sslmode=require&sslrootcert=${certificate}`;
    const env = { SWAMP_QUEUE_URL: ann.url, SWAMP_QUEUE_KEY: KEY };
    for (const line of ["datastore sync --json", "worker list --json"]) {
      const { code, stderr } = await ann.run(line, { env });
      assert.deepEqual([code, stderr], [0, ""]);
    }
  });

  await step("take turns, and see each other's data, runs and deletions", async (ann, bob) => {
    const runs = [ann, bob].map((clone) => clone.spawn(EXECUTABLE, ["workflow", "run", "many", "--json"]));
    for (const { child, done } of runs) {
      const { code, stderr } = await done;
      assert.equal(code, 0, stderr);
      assert.ok(!stderr.includes(`(pid ${child.pid})`), `it warns of its own lock: ${stderr}`);
    }
    assert.equal((await bob.said()).sort().join(""), "aabbccdd");
    assert.deepEqual((await bob.ok("workflow history search")).results.map(({ status }) => status), [
      "succeeded",
      "succeeded",
    ]);
    assert.equal(bob.files(bob.home).filter((file) => /workflow-summary\/\d\/raw$/.test(file)).length, 2);
    await bob.ok("data delete m0 result --force");
    assert.equal((await ann.said()).sort().join(""), "bbdd");
  });

  await step("do not write over the successor to a lock, even after a pull in mid-run", async (ann, bob) => {
    const { finish } = await ann.begin("ann");
    assert.equal((await bob.ok(`datastore lock release --force --model ${MODEL}`)).released, true);
    await bob.say("bob");
    await ann.ok("datastore sync --pull");
    assert.match((await finish()).err.error, /lost the lock.*safe in the cache/);
    assert.deepEqual([await ann.said(), await bob.said()], [["bob", "ann"], ["bob", "ann"]]);
  });

  await step("go on after a kill -9", async (ann, bob) => {
    const { child, finish } = await ann.begin("never");
    child.kill("SIGKILL");
    await finish();
    await bob.say("bob");
    await ann.say("ann");
    assert.deepEqual(await bob.said(), ["bob", "ann"]);
  });

  await step("sit out a crash of the server in mid-run, and keep the lock", async (ann, bob) => {
    const { finish } = await ann.begin("ann");
    await postgres.restart("immediate");
    await bob.fails("model method run hello execute --input run=true", {
      env: { SWAMP_LOCK_TIMEOUT_MS: "200" },
      code: 75,
    });
    await postgres.stop("immediate");
    const done = finish();
    assert.match((await bob.fails("datastore sync")).error, /PostgreSQL at 127\.0\.0\.1.*server is running/);
    await postgres.start();
    assert.equal((await done).code, 0);
    assert.deepEqual(await bob.said(), ["ann"]);
  });

  await step("keep the data of a run whose push fails, and say so", async (ann, bob) => {
    const { finish } = await ann.begin("ann");
    const rule = (change: string) => postgres.sql(ann.url, `ALTER TABLE swamp_store.file ${change}`);
    await rule("ADD CONSTRAINT no CHECK (false) NOT VALID");
    assert.match((await finish()).err.error, /The work is done.*PostgreSQL at.*safe in the cache/);
    await rule("DROP CONSTRAINT no");
    assert.deepEqual([await bob.said(), await ann.said()], [[], ["ann"]]);
  });

  await step("run nothing with a wrong URL, and can still read", async (ann) => {
    await ann.say("ann");
    const wrong = [
      ["", /\$DB, which is not set/],
      [`mysql://me:${PASSWORD}@127.0.0.1/db`, /\$DB is not a PostgreSQL URL/],
      [ann.url.replace(PASSWORD, `${PASSWORD}x`), /password authentication failed/],
      [`${ann.url}_none`, /does not exist.*createdb/],
      [postgres.url, /another database/],
    ] as const;
    for (const [url, message] of wrong) {
      ann.url = url;
      const { code, stderr, err } = await ann.start("touch ran").done;
      assert.match(err.error, message);
      assert.deepEqual([code, stderr.includes(PASSWORD), ann.exists("ran")], [1, false, false]);
    }
    ann.url = "";
    assert.equal((await ann.ok("datastore status")).healthy, false);
    assert.equal((await ann.ok("data get hello result")).content.stdout, "ann");
  });
});
