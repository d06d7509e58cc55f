// What someone who can write to the database, but has no key, can make of sealed messages.
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { postgresTest, startPostgres } from "../../../integration/support/postgres.ts";
import { refusal } from "../../../integration/support/unit.ts";
import { KEY } from "../../../integration/support/workers.ts";
import { sleep } from "../../domain/common/timers.ts";
import { QueueDatabase } from "./database.ts";
import { Dispatcher } from "./dispatcher.ts";
import { Inbox } from "./inbox.ts";
import { Sealer } from "./sealer.ts";

Deno.test("a sealed value opens with its key, at its place and unaltered, and not otherwise", () => {
  const [sealer, other] = [new Sealer(KEY), new Sealer(`${KEY}.`)];
  const property = fc.property(fc.string(), fc.string(), fc.uint8Array(), fc.nat(), (place, text, bytes, at) => {
    const sealed = sealer.seal(place, { text, bytes });
    assert.deepEqual(sealer.open(place, sealed), { text, bytes });
    at %= sealed.length;
    const attempts = [
      other.tryOpen(place, sealed),
      sealer.tryOpen(`${place}.`, sealed),
      sealer.tryOpen(place, sealed.with(at, sealed[at] ^ 1)),
      sealer.tryOpen(place, sealed.subarray(0, at)),
    ];
    assert.deepEqual(new Set(attempts), new Set([undefined]));
  });
  fc.assert(property, { seed: 1 });
});

postgresTest("messages that are replayed or swapped are refused", async (t) => {
  await using postgres = await startPostgres();
  const address = { url: postgres.url, sealer: new Sealer(KEY), onTrouble() {} };
  const card = { name: "ann", queue: "default", platform: "any", labels: {}, concurrency: 1, driver: "raw" };
  const ran = [];
  const inbox = new Inbox(address, card, async (order, signal) => {
    ran.push(order.shell?.script ?? new TextDecoder().decode(order.job.bundle));
    if (ran.at(-1) === "slow") await sleep(30_000, signal);
    return { exitCode: 0 };
  });
  await inbox.open();
  const db = await new QueueDatabase(address).open();
  await using cleanup = new AsyncDisposableStack();
  cleanup.defer(() => Promise.all([db.close(), inbox.close()]));
  const dispatch = { queue: "default", route: {}, signal: new AbortController().signal, onLine() {}, note() {} };
  const send = (order) => new Dispatcher(db).send(order, dispatch);
  const shell = (script) => send({ shell: { script }, secrets: [] });
  const onInsert = (action) =>
    db.query(
      `CREATE OR REPLACE FUNCTION meddle() RETURNS trigger LANGUAGE plpgsql AS $$BEGIN ${action}; RETURN NEW; END$$;
      CREATE OR REPLACE TRIGGER meddle BEFORE INSERT ON swamp_queue.message FOR EACH ROW EXECUTE FUNCTION meddle()`,
    );
  const eventually = async (sql) => {
    for (let tries = 0; !(await db.query(sql)).length; await sleep(50)) assert.ok(++tries < 600, sql);
  };
  const [IS_GRANT, IS_END] = ["topic LIKE '%/grant'", "index = 1"];
  const swap = (which) => onInsert(`IF NEW.${which} THEN NEW.body := (SELECT body FROM seen WHERE ${which}); END IF`);
  await db.query("CREATE TABLE seen (LIKE swamp_queue.message)");
  await onInsert("INSERT INTO seen SELECT NEW.*");
  await shell("first");

  await t.step("a step that is offered again with its old grant does not run again", async () => {
    await onInsert("NULL");
    const [{ topic: id }] = await db.query(`SELECT topic FROM seen WHERE ${IS_END}`);
    await db.query(`INSERT INTO swamp_queue.message SELECT * FROM seen WHERE ${IS_GRANT}`);
    await db.boss.send(inbox.db.id, {}, { id });
    await eventually(`SELECT FROM swamp_queue.message WHERE ${IS_END}`);
    assert.deepEqual(ran, ["first"]);
  });
  await t.step("another step's grant runs nothing, and its result is not believed", async () => {
    await swap(IS_GRANT);
    await assert.rejects(shell("second"), refusal("method_execution_failed", "worker ann", "not sealed"));
    assert.deepEqual(ran, ["first"]);
    await swap(IS_END);
    await assert.rejects(shell("third"), refusal("method_execution_failed", "not sealed", "partly run"));
    await onInsert("NULL");
  });
  await t.step("other code under a bundle's name is not run, and is sent anew", async () => {
    const codeOf = (text) => ({ bundle: new TextEncoder().encode(text), files: [] });
    const [mine, other] = await Promise.all(["mine", "other"].map((text) => db.putCode(codeOf(text), dispatch.signal)));
    const sql =
      "UPDATE swamp_queue.code SET body = (SELECT body FROM swamp_queue.code WHERE name = $2) WHERE name = $1";
    await db.query(sql, [mine, other]);
    const order = { job: { ...codeOf("mine"), request: {} } };
    await assert.rejects(send(order), refusal("method_execution_failed", "has been altered"));
    await send(order);
    assert.deepEqual(ran, ["first", "third", "mine"]);
  });
  await t.step("what a method gives after its job was taken for dead is no result", async () => {
    // The host is kept from seeing the job's state, so that it hears from the worker first.
    db.states = (_id, inboxes) => Promise.resolve(new Map(inboxes.map((name) => [name, "active"])));
    const refused = assert.rejects(shell("slow"), refusal("method_execution_failed", "partly run"));
    while (!ran.includes("slow")) await sleep(20);
    await db.query("UPDATE swamp_queue.job SET state = 'failed'");
    await refused;
  });
});
