// The host's side of the rounds that protocol.ts describes.
import { explain, SwampError } from "../../domain/common/errors.ts";
import { within } from "../../domain/common/timers.ts";
import { asJson } from "../../domain/common/values.ts";
import {
  candidates,
  describeWait,
  type Dispatch,
  type Order,
  type SendOrder,
  suits,
} from "../../domain/drivers/queue.ts";
import { failed } from "../drivers/child.ts";
import { databaseError } from "../postgres/connect.ts";
import { type News, POLL_MS, type QueueDatabase } from "./database.ts";
import { type Claim, type End, type Grant, grantTopic, type Offer, placeOf, type Report } from "./protocol.ts";

/** Without a `queueTimeout`: how long a step waits while no worker suits it, and while all have another key. */
const [UNSERVED_S, WRONG_KEY_S] = [60, 3];
/** A method may be what kills its workers. */
const MOST_DEATHS = 3;
/** Less than the pipeline gives a cancelled method. */
const STOPPING_MS = 8000;
const TIDYING_MS = 1500;
const PARTLY = "The method may have partly run";

export class Dispatcher {
  #roster?: { at: number; value: ReturnType<QueueDatabase["roster"]> };
  #lastTurn: Promise<unknown> = Promise.resolve();

  constructor(readonly db: QueueDatabase) {}

  async send(order: Order, dispatch: Dispatch): ReturnType<SendOrder> {
    const grant = await this.#grantOf(order, dispatch.signal);
    for (let deaths = 0, since = performance.now();;) {
      const { claim: { card }, end } = await this.#round(grant, dispatch, since);
      if (end === "withdrawn") continue;
      if (end !== "stopped") {
        if ("result" in end) return { worker: card, result: end.result };
        throw failed(`On the worker ${card.name}: ${end.error}`);
      }
      const lost = `The worker ${card.name} died or lost the database`;
      if (!dispatch.repeatable || ++deaths === MOST_DEATHS) {
        const hint = "Look at what it did before you run it again. If that is always safe, give the step a retry.";
        throw failed(`${lost}. ${PARTLY}`, dispatch.repeatable ? `It has lost ${deaths} workers.` : hint);
      }
      dispatch.note("warning", `${lost}. The method only reads, so it is offered again.`);
      since = performance.now();
    }
  }

  async #grantOf(order: Order, signal: AbortSignal): Promise<Grant> {
    if (!("job" in order)) return order;
    const { bundle, files, request, ...job } = order.job;
    const code = await this.db.putCode({ bundle, files }, signal);
    // Arguments reach a runner as JSON, and a schema may have made something of them that cannot be cloned.
    return { job: { ...job, request: asJson(request) }, code };
  }

  #round(grant: Grant, dispatch: Dispatch, since: number): Promise<{ claim: Claim; end: End }> {
    const { db } = this;
    const { queue, route, signal } = dispatch;
    const [id, offered] = [crypto.randomUUID(), new Set<string>()];
    return db.watching(id, async (news) => {
      try {
        const claim = await this.#offer(id, offered, dispatch, since, news);
        signal.throwIfAborted();
        // Another step may have settled the affinity since.
        const suited = suits(claim.card, queue, route);
        if (suited && route.affinity) route.affinity.worker = claim.card.name;
        if (suited) dispatch.note("info", `Running on the worker ${claim.card.name}`);
        const sealed = db.sealer.seal(placeOf(grantTopic(id), 0, claim.nonce), suited ? grant : null);
        const end = await db.post(grantTopic(id), 0, sealed, signal).then(async () => {
          await this.#withdraw(id, offered, claim.inbox);
          return await this.#follow(id, claim, dispatch, news);
        }).catch((error) => {
          throw error instanceof SwampError && !signal.aborted ? failed(`${explain(error)} ${PARTLY}.`) : error;
        });
        signal.throwIfAborted();
        return { claim, end: suited ? end : "withdrawn" };
      } finally {
        const sql = "DELETE FROM swamp_queue.message WHERE topic = ANY($1)";
        const deleted = this.#tidy(db.boss.getDb().executeSql(sql, [[id, grantTopic(id)]]));
        await Promise.all([deleted, this.#withdraw(id, offered)]);
      }
    });
  }

  /** Keeps an offer before every suitable worker, those that come later included, until one claims it. */
  async #offer(id: string, offered: Set<string>, dispatch: Dispatch, since: number, news: News): Promise<Claim> {
    const { db } = this;
    const { queue, route, signal } = dispatch;
    for (let served = since, told = false;;) {
      const roster = await this.#workers();
      const inboxes = candidates(roster.workers, dispatch).map(({ inbox }) => inbox);
      await this.#inTurn(() => this.#renew(id, inboxes, offered, signal));
      if (inboxes.length) served = performance.now();
      else if (!told) dispatch.note("warning", `Waiting for a worker. ${describeWait(queue, route, roster)}`);
      told ||= !inboxes.length;

      const limit = route.queueTimeout ?? (roster.withOtherKey && !roster.workers.length ? WRONG_KEY_S : UNSERVED_S);
      const deadline = (route.queueTimeout ? since : served) + (limit || Infinity) * 1000;
      await news(Math.min(POLL_MS, deadline - performance.now()), signal);
      signal.throwIfAborted();
      const [claim] = await db.read(id, 0, signal);
      if (claim) return db.sealer.open<Claim>(placeOf(id, 0), claim);
      if (performance.now() < deadline - 1 || (inboxes.length && !route.queueTimeout)) continue;
      throw failed(
        `No worker took the step within ${limit} s, so it has not run. ${describeWait(queue, route, roster)}`,
        "Start a suitable one with swamp worker and the same SWAMP_QUEUE_KEY, or give the step a longer queueTimeout.",
      );
    }
  }

  /** Puts the offer into each inbox that lacks it, or whose worker has let it go. */
  async #renew(id: string, inboxes: string[], offered: Set<string>, signal: AbortSignal): Promise<void> {
    const { db } = this;
    signal.throwIfAborted();
    const states = offered.size ? await db.states(id, inboxes, signal) : undefined;
    await Promise.all(inboxes.map((inbox) =>
      db.patiently(async () => {
        const state = states?.get(inbox);
        if (state === "created" || state === "active") return;
        offered.add(inbox);
        if (state) await db.boss.deleteJob(inbox, id);
        await db.boss.send(inbox, { host: db.id } satisfies Offer, { id });
      }, signal)
    ));
  }

  /** All at once, the offers of a wide level would keep the answer to the first claim waiting for a connection. */
  #inTurn(work: () => Promise<void>): Promise<void> {
    const done = within(POLL_MS, this.#lastTurn).then(work);
    this.#lastTurn = Promise.allSettled([done]);
    return done;
  }

  /** Passes the lines on until the end. After a cancellation, that is once the worker has stopped the method. */
  async #follow(
    id: string,
    { inbox, nonce }: Claim,
    { signal, onLine }: Dispatch,
    news: News,
  ): Promise<End> {
    const { db } = this;
    let [next, checked, isActive, stopBy] = [1, performance.now(), true, Infinity];
    for (let patience = signal; performance.now() < stopBy;) {
      const messages = await db.read(id, next, patience);
      for (const sealed of messages) {
        const { lines, end } = db.sealer.open<Report>(placeOf(id, next++, nonce), sealed);
        for (const line of lines) onLine(...line);
        if (end) return end;
      }
      if (signal.aborted && patience === signal) {
        [stopBy, patience] = [performance.now() + STOPPING_MS, AbortSignal.timeout(STOPPING_MS)];
        await db.patiently(() => db.boss.cancel(inbox, id), patience);
      }
      if (messages.length) continue;
      // A worker posts its end before its job is over, so the read above would have had it.
      if (!isActive) break;
      if (!signal.aborted && performance.now() - checked > POLL_MS / 2) {
        isActive = (await db.states(id, [inbox], signal)).get(inbox) === "active";
        checked = performance.now();
      }
      if (isActive) await news(POLL_MS, patience);
    }
    return "stopped";
  }

  /** Steps that wait together share a look at the workers. */
  #workers(): ReturnType<QueueDatabase["roster"]> {
    const at = performance.now();
    if (!this.#roster || at - this.#roster.at > POLL_MS / 2) this.#roster = { at, value: this.db.roster() };
    return this.#roster.value;
  }

  async #withdraw(id: string, offered: Set<string>, except?: string): Promise<void> {
    const inboxes = [...offered].filter((inbox) => inbox !== except && offered.delete(inbox));
    await this.#tidy(Promise.all(inboxes.map((inbox) => this.db.boss.deleteJob(inbox, id))));
  }

  /** What is left behind does no harm, as an offer without a grant runs nothing. */
  async #tidy(work: Promise<unknown>): Promise<void> {
    const { url, onTrouble } = this.db.address;
    await within(TIDYING_MS, work.catch((error) => onTrouble(databaseError(url, error))));
  }
}
