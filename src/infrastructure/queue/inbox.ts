// The worker's side of the rounds that protocol.ts describes.
import type { Job } from "pg-boss";
import { explain } from "../../domain/common/errors.ts";
import type { Fulfil, OnLine, Order, WorkerCard } from "../../domain/drivers/queue.ts";
import { databaseError } from "../postgres/connect.ts";
import { POLL_MS, type QueueAddress, QueueDatabase } from "./database.ts";
import {
  type Claim,
  type Code,
  type End,
  type Grant,
  grantTopic,
  type Offer,
  placeOf,
  type Report,
} from "./protocol.ts";

/** How long a host has to answer a claim. One that was only busy offers the step again. */
const ANSWER_MS = 3000;
const UPKEEP_MS = 60_000;
const CODES_KEPT = 64;
const REPORT_CHARACTERS = 2 ** 20;

/** Only the host knows whether a step may run again. The heartbeat and the expiry are the bounds that pg-boss sets. */
const INBOX = {
  notify: true,
  retryLimit: 0,
  heartbeatSeconds: 10,
  expireInSeconds: 14 * 86_400,
  deleteAfterSeconds: 3600,
};
const WORK = { pollingIntervalSeconds: 0.5, notifyPollingIntervalSeconds: 1, heartbeatRefreshSeconds: 1 };

export class Inbox {
  readonly db: QueueDatabase;
  readonly #codes = new Map<string, Code>();
  #upkeep?: ReturnType<typeof setInterval>;

  constructor(address: QueueAddress, private readonly card: WorkerCard, private readonly fulfil: Fulfil) {
    this.db = new QueueDatabase(address, card);
  }

  async open(): Promise<void> {
    const { boss, id } = await this.db.open();
    // Again and again, because others remove the inbox of a worker that has been away for long.
    const upkeep = () => this.db.patiently(() => boss.createQueue(id, INBOX)).then(() => this.db.sweep());
    await upkeep();
    this.#upkeep = setInterval(() => upkeep().catch(this.#trouble), UPKEEP_MS);
    for (let slot = 0; slot < this.card.concurrency; slot++) {
      const worker: string = await boss.work<Offer>(id, WORK, async ([job]) => {
        await this.#take(job).catch(this.#trouble);
        // Or it would wait for its next poll.
        boss.notifyWorker(worker);
      });
    }
  }

  /** Takes no more steps, and resolves when those that it has are over. */
  async close(): Promise<void> {
    clearInterval(this.#upkeep);
    await this.db.boss.offWork(this.db.id, { wait: true });
    await this.db.close();
  }

  readonly #trouble = (error: unknown): void => this.db.address.onTrouble(databaseError(this.db.address.url, error));

  async #take({ id, data, signal }: Job<Offer>): Promise<void> {
    const { db, card } = this;
    const [nonce, topic] = [crypto.randomUUID(), grantTopic(id)];
    const reports = new Reporter(db, id, nonce);
    const answer = await db.watching(topic, async (news) => {
      const claim: Claim = { inbox: db.id, card, nonce };
      if (!await db.post(id, 0, db.sealer.seal(placeOf(id, 0), claim), signal)) return "taken";
      for (const since = performance.now(); !signal.aborted && performance.now() - since < ANSWER_MS;) {
        await news(POLL_MS, signal);
        const [sealed] = await db.read(topic, 0);
        if (sealed) return sealed;
      }
      return "silence";
    });
    if (answer === "taken") return;
    if (answer === "silence") {
      await reports.end("withdrawn");
      // Each further offer of a host that was killed would cost the same wait.
      const others = await db.boss.findJobs(db.id, { data: { host: data?.host }, queued: true });
      if (others.length) await db.boss.deleteJob(db.id, others.map((job) => job.id));
      return;
    }
    let end: End;
    try {
      const order = await this.#orderOf(db.sealer.open<Grant>(placeOf(topic, 0, nonce), answer));
      end = order ? { result: await this.fulfil(order, signal, reports.line) } : "withdrawn";
    } catch (error) {
      end = { error: explain(error) };
    }
    // What a method gives once it is cut short must not pass for its result. A result may also be too large to seal.
    await reports.end(signal.aborted ? "stopped" : end).catch((error) => reports.end({ error: explain(error) }));
  }

  async #orderOf(grant: Grant): Promise<Order | null> {
    if (!grant || !("job" in grant)) return grant;
    const code = this.#codes.get(grant.code) ?? await this.db.getCode<Code>(grant.code);
    this.#codes.delete(grant.code);
    this.#codes.set(grant.code, code);
    if (this.#codes.size > CODES_KEPT) this.#codes.delete([...this.#codes.keys()][0]);
    return { job: { ...grant.job, ...code } };
  }
}

/** Posts a line at once, and those that come meanwhile together. Once a post has failed, so does every `end`. */
class Reporter {
  #next = 1;
  #sent: Promise<void> = Promise.resolve();
  #open?: Report & { size: number };

  constructor(private readonly db: QueueDatabase, private readonly id: string, private readonly nonce: string) {}

  readonly line: OnLine = (kind, text, continues) => {
    if (!this.#open || this.#open.size > REPORT_CHARACTERS) {
      const report = this.#open = { lines: [], size: 0 };
      this.#sent = this.#sent.then(() => {
        if (this.#open === report) this.#open = undefined;
        return this.#post(report);
      });
      // `end` reports it.
      this.#sent.catch(() => {});
    }
    this.#open.lines.push(continues ? [kind, text, continues] : [kind, text]);
    this.#open.size += text.length + kind.length;
  };

  async end(end: End): Promise<void> {
    await this.#sent;
    await this.#post({ lines: [], end });
  }

  async #post(report: Report): Promise<void> {
    const { db, id, nonce } = this;
    await db.post(id, this.#next, db.sealer.seal(placeOf(id, this.#next, nonce), report));
    this.#next++;
  }
}
