// The tables of the datastore, and queries that sit out a restart of the server.
import { SwampError } from "../../domain/common/errors.ts";
import { sleep } from "../../domain/common/timers.ts";
import { Turns } from "../../domain/common/turns.ts";
import { showUrl } from "../postgres/database_url.ts";
import { type Client, connectPlainly } from "../postgres/plain_client.ts";

const OUTAGE_MS = 20_000;
const UNDEFINED_TABLE = "42P01";

/** A file without a hash has been deleted. Its row stays, so that every clone hears of that. */
const TABLES = `SELECT pg_advisory_xact_lock(hashtext('swamp_store tables'));
  CREATE SCHEMA IF NOT EXISTS swamp_store;
  CREATE TABLE IF NOT EXISTS swamp_store.push (revision bigint PRIMARY KEY, id uuid NOT NULL UNIQUE);
  CREATE TABLE IF NOT EXISTS swamp_store.file
    (path text COLLATE "C" PRIMARY KEY, space text NOT NULL, revision bigint NOT NULL, hash text, size bigint, blob uuid);
  CREATE INDEX IF NOT EXISTS file_changes ON swamp_store.file (space, revision);
  CREATE TABLE IF NOT EXISTS swamp_store.chunk
    (blob uuid, n int, bytes bytea NOT NULL, at timestamptz NOT NULL DEFAULT now(), PRIMARY KEY (blob, n));
  CREATE TABLE IF NOT EXISTS swamp_store.lock
    (key text PRIMARY KEY, nonce text NOT NULL, info json NOT NULL, renewed timestamptz NOT NULL DEFAULT now());
  CREATE TABLE IF NOT EXISTS swamp_store.namespace (name text PRIMARY KEY, repo text NOT NULL)`;

export type Query = <Row>(text: string, values?: unknown[]) => Promise<Row[]>;

/** It does not look at the URL before the first query, so a command that only reads needs none. */
export class StoreDatabase {
  readonly #turns = new Turns(4);
  readonly #idle: Client[] = [];
  #hasAnswered = false;
  /** One for all queries, so that a command waits for a dead server once. */
  #awaySince?: number;

  constructor(private readonly url: () => string, private readonly env: Record<string, string>) {}

  get name(): string {
    return `PostgreSQL at ${showUrl(this.url())}`;
  }

  /** It may be sent twice. */
  readonly query: Query = (text, values) => this.#patiently((query) => query(text, values));

  /** The work may be done twice, even after a commit whose answer was lost. */
  transaction<T>(work: (query: Query) => Promise<T>): Promise<T> {
    return this.#patiently(async (query) => {
      // A client that is frozen or cut off must not keep others waiting for ever.
      await query("BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout = '20s'");
      const result = await work(query);
      await query("COMMIT");
      return result;
    });
  }

  /** Ends the connections that are not in use. A later query would connect again. */
  async close(): Promise<void> {
    await Promise.all(this.#idle.splice(0).map((client) => client.end()));
  }

  async #once<T>(work: (query: Query) => Promise<T>): Promise<T> {
    const client = this.#idle.pop() ?? await connectPlainly(this.url(), this.env) ??
      await (await import("../postgres/connect.ts")).connectClient(this.url());
    this.#hasAnswered = true;
    try {
      const result = await work(async <Row>(text: string, values?: unknown[]) =>
        (await client.query<Row>(text, values)).rows
      );
      this.#awaySince = undefined;
      this.#idle.push(client);
      return result;
    } catch (error) {
      // This rolls back.
      await client.end();
      throw error;
    }
  }

  async #patiently<T>(work: (query: Query) => Promise<T>): Promise<T> {
    for (let hasTables = false;;) {
      try {
        return await this.#turns.take(() => this.#once(work));
      } catch (thrown) {
        if (thrown instanceof SwampError) throw thrown;
        const { isPassing, databaseError } = await import("../postgres/connect.ts");
        if (!hasTables && Object(thrown).code === UNDEFINED_TABLE) {
          await this.query(TABLES);
          hasTables = true;
        } else if (
          this.#hasAnswered && isPassing(thrown) && Date.now() - (this.#awaySince ??= Date.now()) < OUTAGE_MS
        ) {
          await sleep(200);
        } else throw databaseError(this.url(), thrown, "datastore_error");
      }
    }
  }
}
