// Workers, hosts and the database are stopped in mid-run. pg-boss takes ten seconds to miss a worker, so all run at once.
import assert from "node:assert/strict";
import { processRows } from "../src/infrastructure/processes/process_table.ts";
import { definition, modelFile } from "./support/fixtures.ts";
import { type Postgres, postgresTest, startPostgres } from "./support/postgres.ts";
import { EXECUTABLE, until } from "./support/sandbox.ts";
import { Team } from "./support/workers.ts";
import { after, direct, shell, workflow } from "./support/workflows.ts";

/** Notes its worker in the file of its name, then waits for `go`, or for the test to be over. */
const held = (name, more = {}) =>
  shell(
    name,
    `echo $$ >>$OUT/pids; echo $WHO >>$OUT/${name}
    while test -d $OUT -a ! -e $OUT/go; do sleep .1; done; echo $WHO >>$OUT/${name}-done; echo through`,
    more,
  );
const READER = {
  "extensions/models/reader.ts": modelFile("@test/reader", {
    get: `async (args, context) => {
      const [out, who] = ["OUT", "WHO"].map((name) => Deno.env.get(name));
      await Deno.writeTextFile(out + "/pids", Deno.pid + "\\n", { append: true });
      await Deno.writeTextFile(out + "/reads", who + "\\n", { append: true });
      while (![...Deno.readDirSync(out)].some(({ name }) => name === "go")) await new Promise((r) => setTimeout(r, 100));
      return save(context, { who });
    }`,
  }),
  ...definition("@test/reader", "reader"),
};

/** Starts the workflow `work` on the worker `ann`, and resolves when the steps in `started` have. */
async function midRun(postgres: Postgres, steps: object[], started: string[], files = {}) {
  const team = await Team.on(postgres, { ...files, ...workflow("work", steps, { driver: "queue" }) });
  const ann = await team.worker("ann", ["--concurrency", String(started.length)]);
  const host = team.spawn(EXECUTABLE, ["workflow", "run", "work", "--json"]);
  await until(() => started.every((name) => team.lines(name).length), "the steps to start");
  return Object.assign(team, { ann, host, go: () => team.write({ go: "" }) });
}

const stepsOf = ({ out }) => out.jobs[0].steps;
const outputOf = async (team, model) => (await team.ok(`data get ${model} result`)).content.stdout;

const FAULTS: Record<string, (postgres: Postgres) => Promise<void>> = {
  async "a killed worker's read and retried step move, and its other step fails"(postgres) {
    const reads = { name: "reads", task: direct("@test/reader", "reader", "get") };
    const steps = [held("once"), held("again", { retry: { attempts: 2, delay: "1ms" } }), reads];
    await using team = await midRun(postgres, steps, ["once", "again", "reads"], READER);
    team.ann.kill("SIGKILL");
    await team.ann.done;
    const pids = team.lines("pids").map(Number);
    assert.equal(pids.length, 3);
    await until(() => pids.flatMap((pid) => processRows(pid)).every(({ zombie }) => zombie), "its steps to end too");
    team.go();
    await team.worker("bob");
    const byName = Object.fromEntries(stepsOf(await team.host.done).map((step) => [step.name, step]));
    assert.deepEqual([byName.once.status, byName.again.status, byName.reads.status], [
      "failed",
      "succeeded",
      "succeeded",
    ]);
    assert.match(byName.once.error, /worker ann died.*may have partly run/);
    assert.deepEqual(["once", "again", "reads"].map((name) => team.lines(name).join()), ["ann", "ann,bob", "ann,bob"]);
    assert.deepEqual((await team.ok("data get reader main")).content, { who: "bob" });
    assert.deepEqual((await team.ok("worker list")).workers.map(({ name }) => name), ["bob"]);
  },
  async "two clones share the datastore and a worker, and one sits out a crash of their database"() {
    await using postgres = await startPostgres();
    const files = {
      ".swamp.yaml": "repoId: one\ndatastore: {type: postgres, config: {url: $SWAMP_QUEUE_URL}}\n",
      ...definition("command/shell", "once"),
    };
    await using team = await midRun(postgres, [held("once")], ["once"], files);
    await using clone = new Team(team.url, files);
    await postgres.restart("immediate");
    const second = clone.ok(["model", "method", "run", "once", "execute", "--driver=queue", "--input=run=echo $WHO"]);
    team.go();
    assert.equal((await team.host.done).code, 0);
    await second;
    await team.ok("datastore sync --pull");
    assert.equal(await outputOf(team, "once"), "ann");
    assert.equal((await clone.ok("data get once result --version 1")).content.stdout, "through");
  },
  async "the last worker freezes: the step fails, and is stopped when it wakes"(postgres) {
    await using team = await midRun(postgres, [held("once")], ["once"]);
    team.ann.kill("SIGSTOP");
    assert.match(stepsOf(await team.host.done)[0].error, /may have partly run/);
    team.ann.kill("SIGCONT");
    await until(() => team.read("../ann.log").includes("cancelled"), "the worker to stop the step");
    assert.deepEqual([team.lines("once"), team.exists("once-done")], [["ann"], false]);
  },
  async "a killed host's running step ends once, its waiting one never starts, and the run resumes"(postgres) {
    const steps = [
      shell("kept", "echo $WHO | tee -a $OUT/kept"),
      ...["a", "b"].map((name) => held(name, after("kept"))),
    ];
    await using team = await midRun(postgres, steps, ["kept"], definition("command/shell", "other"));
    const begun = () => ["a", "b"].flatMap((name) => team.lines(name)).length;
    await until(() => begun() > 0, "one of the two");
    team.host.child.kill("SIGKILL");
    await team.host.done;
    team.go();
    await team.ok("model method run other execute --driver queue --input run=true");
    assert.deepEqual([begun(), team.exists("a-done") || team.exists("b-done")], [1, true]);
    assert.equal((await team.ok("workflow resume work")).status, "succeeded");
    assert.deepEqual([begun(), team.lines("kept"), await outputOf(team, "kept")], [3, ["ann"], "ann"]);
  },
  async "cancelling stops the remote step, and withdraws the waiting one"(postgres) {
    await using team = await midRun(postgres, [held("once"), held("absent", { target: "bob" })], ["once"]);
    team.host.child.kill("SIGINT");
    assert.equal((await team.host.done).out.status, "cancelled");
    assert.notEqual((await team.shell('kill -0 "$(cat pids)"')).code, 0);
    assert.equal(await postgres.sql(team.url, "SELECT count(*) FROM swamp_queue.job WHERE state <= 'active'"), "0");
  },
  async "after SIGTERM a worker finishes its step, and takes no other"(postgres) {
    await using team = await midRun(postgres, [held("once"), held("next", after("once"))], ["once"]);
    team.ann.kill("SIGTERM");
    await until(() => team.read("../ann.log").includes("Finishing"), "the worker to hear of it");
    team.go();
    assert.equal((await team.ann.done).code, 0);
    await team.worker("bob");
    assert.equal((await team.host.done).code, 0);
    assert.deepEqual([team.lines("once-done"), team.lines("next")], [["ann"], ["bob"]]);
  },
  async "a step that ends while PostgreSQL is down is delivered, and the next runs"() {
    await using postgres = await startPostgres();
    await using team = await midRun(postgres, [held("once"), held("next", after("once"))], ["once"]);
    await postgres.stop("immediate");
    team.go();
    await until(() => team.exists("once-done"), "the step to end");
    await postgres.start();
    const { code, stdout } = await team.host.done;
    assert.equal(code, 0, stdout);
    assert.deepEqual([team.lines("once"), team.lines("next"), await outputOf(team, "once")], [
      ["ann"],
      ["ann"],
      "through",
    ]);
  },
};

postgresTest("faults of the queue", async (t) => {
  await using postgres = await startPostgres();
  const running = Object.entries(FAULTS).map(([name, fault]) => ({ name, done: fault(postgres) }));
  await Promise.allSettled(running.map(({ done }) => done));
  for (const { name, done } of running) await t.step(name, () => done);
});
