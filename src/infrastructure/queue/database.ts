// pg-boss, and two tables beside its own: for the messages of a job, and for code.
import { PgBoss } from "pg-boss";
import { SwampError } from "../../domain/common/errors.ts";
import { sleep } from "../../domain/common/timers.ts";
import { compareText } from "../../domain/common/text.ts";
import type { LiveWorker, Roster, WorkerCard } from "../../domain/drivers/queue.ts";
import { connectionSettings, databaseError, isPassing } from "../postgres/connect.ts";
import type { Sealer } from "./sealer.ts";

/** For what a notification may have missed. */
export const POLL_MS = 1000;
const OUTAGE_MS = 60_000;
const CHANNEL = "swamp_queue";

const TABLES = `SELECT pg_advisory_xact_lock(hashtext('swamp_queue tables'));
  CREATE TABLE IF NOT EXISTS swamp_queue.message
    (topic text, index int, body bytea NOT NULL, at timestamptz NOT NULL DEFAULT now(), PRIMARY KEY (topic, index));
  CREATE TABLE IF NOT EXISTS swamp_queue.code
    (name text PRIMARY KEY, body bytea NOT NULL, at timestamptz NOT NULL DEFAULT now())`;

/** A worker's name in pg-boss's register of instances is its inbox and its sealed card. */
const REGISTERED = `swamp_queue.queue q JOIN swamp_queue.instance i ON split_part(i.name, ' ', 1) = q.name`;

export interface QueueAddress {
  url: string;
  sealer: Sealer;
  /** For what goes wrong in the background, and mends itself. */
  onTrouble(error: SwampError): void;
}

export class QueueDatabase {
  /** Of this connection: a worker's inbox, or a host's mark on its offers. */
  readonly id: string = crypto.randomUUID();
  readonly boss: PgBoss;
  readonly sealer: Sealer;
  readonly #watchers = new Map<string, () => void>();
  #listener?: { close(): Promise<void> };

  constructor(readonly address: QueueAddress, card?: WorkerCard) {
    this.sealer = address.sealer;
    this.boss = new PgBoss({
      ...connectionSettings(address.url) as object,
      max: 4,
      schema: "swamp_queue",
      schedule: false,
      // Hosts supervise too: the worker that has died may have been the last.
      superviseIntervalSeconds: 1,
      monitorIntervalSeconds: 1,
      useListenNotify: Boolean(card),
      registerInstance: Boolean(card),
      instanceName: card && `${this.id} ${this.sealer.seal(`card ${this.id}`, card).toBase64()}`,
      instanceHeartbeatSeconds: 2,
    }).on("error", (error) => address.onTrouble(databaseError(address.url, error)));
  }

  /** Makes the tables if they are missing. @throws SwampError at once if the server cannot be used. */
  async open(): Promise<this> {
    try {
      const db = (await this.boss.start()).getDb();
      await db.executeSql(TABLES);
      const wakeAll = (): void => this.#watchers.forEach((wake) => wake());
      this.#listener = await db.listen?.(CHANNEL, (topic) => this.#watchers.get(topic)?.(), wakeAll);
      return this;
    } catch (error) {
      await this.close();
      throw databaseError(this.address.url, error);
    }
  }

  async close(): Promise<void> {
    await this.#listener?.close();
    await this.boss.stop({ graceful: false });
  }

  /** Sits out a restart of the server. The work must be safe to repeat. */
  async patiently<T>(work: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    for (const since = performance.now();;) {
      try {
        return await work();
      } catch (thrown) {
        const error = databaseError(this.address.url, thrown);
        if (!isPassing(thrown) || performance.now() - since > OUTAGE_MS) throw error;
        this.address.onTrouble(error);
        await sleep(POLL_MS / 2, signal);
        signal?.throwIfAborted();
      }
    }
  }

  async query<Row>(text: string, values: unknown[] = [], signal?: AbortSignal): Promise<Row[]> {
    return (await this.patiently(() => this.boss.getDb().executeSql(text, values), signal)).rows;
  }

  /** Gives `false` if another has posted there first. */
  async post(topic: string, index: number, body: Uint8Array, signal?: AbortSignal): Promise<boolean> {
    const sql = `INSERT INTO swamp_queue.message AS m VALUES ($1, $2, $3)
      ON CONFLICT (topic, index) DO UPDATE SET at = now() WHERE m.body = EXCLUDED.body
      RETURNING pg_notify('${CHANNEL}', topic)`;
    return (await this.query(sql, [topic, index, body], signal)).length > 0;
  }

  /** The next few messages. */
  async read(topic: string, from: number, signal?: AbortSignal): Promise<Uint8Array[]> {
    const sql = "SELECT body FROM swamp_queue.message WHERE topic = $1 AND index >= $2 ORDER BY index LIMIT 16";
    return (await this.query<{ body: Uint8Array }>(sql, [topic, from], signal)).map(({ body }) => body);
  }

  /** `news` resolves after `ms`, or as soon as something has been posted since it last did. */
  async watching<T>(topic: string, work: (news: News) => Promise<T>): Promise<T> {
    let posted = new AbortController();
    this.#watchers.set(topic, () => posted.abort());
    try {
      return await work(async (ms, signal) => {
        await sleep(ms, signal ? AbortSignal.any([signal, posted.signal]) : posted.signal);
        posted = new AbortController();
      });
    } finally {
      this.#watchers.delete(topic);
    }
  }

  /** The state of a job in each of the inboxes that has it. */
  async states(id: string, inboxes: string[], signal?: AbortSignal): Promise<Map<string, string>> {
    const sql = "SELECT name, state FROM swamp_queue.job WHERE name = ANY($1) AND id = $2";
    const rows = await this.query<{ name: string; state: string }>(sql, [inboxes, id], signal);
    return new Map(rows.map(({ name, state }) => [name, state]));
  }

  /** The workers that have missed fewer than three heartbeats. */
  async roster(): Promise<Roster<LiveWorker & { inbox: string }>> {
    const rows = await this.query<{ inbox: string; card: string; seen: Date; running: number }>(
      `SELECT q.name AS inbox, split_part(i.name, ' ', 2) AS card, i.heartbeat_on AS seen,
        (SELECT count(*)::int FROM swamp_queue.job j WHERE j.name = q.name AND j.state = 'active') AS running
      FROM ${REGISTERED}
      WHERE i.stopped_on IS NULL AND i.heartbeat_on > now() - 3 * i.heartbeat_seconds * interval '1 second'`,
    );
    const workers = rows.flatMap(({ inbox, card: sealed, seen, running }) => {
      const card = this.sealer.tryOpen<WorkerCard>(`card ${inbox}`, Uint8Array.fromBase64(sealed));
      return card ? { ...card, inbox, running, lastSeenAt: seen.toISOString() } : [];
    });
    return { workers: workers.sort((a, b) => compareText(a.name, b.name)), withOtherKey: rows.length - workers.length };
  }

  /** Removes what killed hosts and past workers have left, and code that is out of use. */
  async sweep(): Promise<void> {
    await this.query("DELETE FROM swamp_queue.message WHERE at < now() - interval '1 day'");
    await this.query("DELETE FROM swamp_queue.code WHERE at < now() - interval '30 days'");
    const gone = await this.query<{ name: string }>(`SELECT name FROM swamp_queue.queue EXCEPT
      SELECT q.name FROM ${REGISTERED} WHERE i.heartbeat_on > now() - interval '1 hour'`);
    for (const { name } of gone) await this.patiently(() => this.boss.deleteQueue(name));
  }

  /** Sends it, unless the database has it. Gives its name. */
  async putCode(code: unknown, signal: AbortSignal): Promise<string> {
    const name = this.sealer.nameOf(code);
    const kept = await this.query("UPDATE swamp_queue.code SET at = now() WHERE name = $1 RETURNING 1", [name], signal);
    const sql = "INSERT INTO swamp_queue.code VALUES ($1, $2) ON CONFLICT DO NOTHING";
    if (!kept.length) await this.query(sql, [name, this.sealer.seal(`code ${name}`, code)], signal);
    return name;
  }

  async getCode<T>(name: string): Promise<T> {
    const [row] = await this.query<{ body: Uint8Array }>("SELECT body FROM swamp_queue.code WHERE name = $1", [name]);
    const code = row && this.sealer.tryOpen<T>(`code ${name}`, row.body);
    if (code) return code;
    // Left there, it would keep every host from sending a sound copy.
    await this.query("DELETE FROM swamp_queue.code WHERE name = $1", [name]);
    throw new SwampError("method_execution_failed", "The step's code in the queue is missing or has been altered", {
      hint: "Nothing was run. Another run will send it anew.",
    });
  }
}

export type News = (ms: number, signal?: AbortSignal) => Promise<void>;
