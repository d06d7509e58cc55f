import { DatabaseSync } from "node:sqlite";
import { errnoOf, messageOf, SwampError } from "../../domain/common/errors.ts";
import { debug, type Observer, warn } from "../../domain/common/log.ts";
import { ifPresent } from "../files/disk_reader.ts";
import type { SafeWriter } from "../files/safe_writer.ts";

const SCHEMA = `
  PRAGMA busy_timeout = 2000;
  PRAGMA synchronous = OFF;
  PRAGMA page_size = 16384;
  CREATE TABLE IF NOT EXISTS rows (model TEXT, name TEXT, head TEXT, rest TEXT, PRIMARY KEY (model, name)) WITHOUT ROWID;`;
const PAGE = 100;
const BATCH = 1000;
const NOT_FLUSHED = { cache: true };
/** Deno gives no code with some of SQLite's errors, so they are known by their words. */
const NOT_DAMAGE = /locked|readonly|disk is full|unable to open|disk I\/O/;

/** What is kept of an entry, as two JSON values, so that the second need not be read. */
export type Row<Head, Rest> = [head: Head, rest: Rest];

/**
 * Remembered values by model and name, in SQLite. No call fails: when the file is damaged, locked or cannot be written,
 * this remembers less or nothing, and whoever asks has to look at the folders.
 */
export class DataIndex<Head, Rest> implements Disposable {
  #database?: DatabaseSync;
  #pending: (string | null)[][] = [];
  #writable = true;

  constructor(private readonly path: string, private readonly writer: SafeWriter, private readonly observer: Observer) {
    // A damaged file is removed by the first try.
    if (!this.#open()) this.#open();
  }

  /** Read in pages, so that neither memory nor a lock is held for long. */
  *heads(model: string): Generator<[name: string, head: Head]> {
    const query = this.#attempt((database) =>
      database.prepare(`SELECT name, head FROM rows WHERE model = ? AND name > ? ORDER BY name LIMIT ${PAGE}`)
    );
    for (let after = "";;) {
      const page = this.#attempt(() =>
        query?.all(model, after).map(({ name, head }): [string, Head] => [String(name), JSON.parse(String(head))])
      ) ?? [];
      yield* page;
      if (page.length < PAGE) {
        return;
      }
      after = page[PAGE - 1][0];
    }
  }

  rest(model: string, name: string): Rest | undefined {
    return this.#attempt((database) => {
      const row = database.prepare("SELECT rest FROM rows WHERE model = ? AND name = ?").get(model, name);
      return row && JSON.parse(String(row.rest));
    });
  }

  /** Without a row, forgets the name. */
  save(model: string, name: string, row?: Row<Head, Rest>): void {
    this.#pending.push([model, name, ...row?.map((part) => JSON.stringify(part)) ?? []]);
    if (this.#pending.length >= BATCH) this.#commit();
  }

  /** Forgets all other models, and gives the free space back. */
  compact(models: Set<string>): void {
    this.#attempt((database) => {
      database.prepare("DELETE FROM rows WHERE model NOT IN (SELECT value FROM json_each(?))")
        .run(JSON.stringify([...models]));
      database.exec("VACUUM");
    });
  }

  [Symbol.dispose](): void {
    this.#commit();
    this.#close();
  }

  #open(): boolean {
    try {
      if (ifPresent(() => Deno.lstatSync(this.path))?.isFile !== true) {
        this.writer.remove(this.path, NOT_FLUSHED);
        this.writer.create(this.path, "", NOT_FLUSHED);
      }
      this.#database = new DatabaseSync(this.path);
      this.#database.exec(SCHEMA);
      return this.#writable = true;
    } catch (error) {
      this.#fail(error);
      this.#close();
      return false;
    }
  }

  #commit(): void {
    const changes = this.#pending.splice(0);
    if (!changes.length || !this.#writable) return;
    this.#attempt((database) => {
      const put = database.prepare("INSERT OR REPLACE INTO rows VALUES (?, ?, ?, ?)");
      const drop = database.prepare("DELETE FROM rows WHERE model = ? AND name = ?");
      database.exec("BEGIN IMMEDIATE");
      for (const change of changes) (change.length > 2 ? put : drop).run(...change);
      database.exec("COMMIT");
    });
  }

  #attempt<T>(work: (database: DatabaseSync) => T): T | undefined {
    try {
      return this.#database && work(this.#database);
    } catch (error) {
      this.#fail(error);
      return undefined;
    }
  }

  #fail(error: unknown): void {
    this.#writable = false;
    const damaged = !(error instanceof SwampError || errnoOf(error) || NOT_DAMAGE.test(messageOf(error)));
    if (damaged || this.#database?.isTransaction) this.#close();
    if (!damaged) return debug(this.observer, `Doing without the index ${this.path}: ${messageOf(error)}`);
    warn(this.observer, `The index ${this.path} is damaged, and will be rebuilt: ${messageOf(error)}`);
    try {
      for (const suffix of ["", "-journal"]) this.writer.remove(this.path + suffix, NOT_FLUSHED);
    } catch (failure) {
      warn(this.observer, messageOf(failure));
    }
  }

  #close(): void {
    this.#database?.close();
    this.#database = undefined;
  }
}
