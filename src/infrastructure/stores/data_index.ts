import { DatabaseSync } from "node:sqlite";
import { errnoOf, messageOf, SwampError } from "../../domain/common/errors.ts";
import { debug, type Observer, warn } from "../../domain/common/log.ts";
import { memoize } from "../../domain/common/values.ts";
import { ifPresent } from "../files/disk_reader.ts";
import type { SafeWriter } from "../files/safe_writer.ts";
import { checkedSheet, type Sheet } from "./sheet.ts";

const SCHEMA = `
  PRAGMA busy_timeout = 2000;
  PRAGMA synchronous = OFF;
  PRAGMA page_size = 16384;
  DROP TABLE IF EXISTS rows;
  CREATE TABLE IF NOT EXISTS entries (model TEXT, name TEXT, common TEXT, head TEXT, rest TEXT);
  CREATE UNIQUE INDEX IF NOT EXISTS names ON entries (model, name);
  CREATE TABLE IF NOT EXISTS sheets (model TEXT, key TEXT, sheet TEXT, PRIMARY KEY (model, key));`;
/** One JSON text, which is far quicker than an object for each row. What is common is left out if we have it. */
const PAGE = `
  SELECT max(name) AS last, '[' || group_concat(json_quote(name) || ',' || iif(common = ?, '0', common) || ',' || head) || ']' AS rows
  FROM (SELECT name, common, head FROM entries WHERE model = ? AND name > ? ORDER BY name LIMIT ?)`;
const [FIRST_PAGE, LONGEST_PAGE] = [16, 128];
const SHEETS_OF_A_MODEL = 8;
const BATCH = 1000;
const NOT_FLUSHED = { cache: true };
/** Deno gives no code with some of SQLite's errors, so they are known by their words. */
const NOT_DAMAGE = /locked|readonly|disk is full|unable to open|disk I\/O/;

/** What is kept of an entry, as JSON values: what it may have in common with its neighbours, and what is seldom read. */
export type Row<Common, Head, Rest> = [common: Common, head: Head, rest: Rest];
export type Front<Common, Head> = { name: string; common: Common; head: Head };

/**
 * Remembered values by model and name, in SQLite. No call fails: when the file is damaged, locked or cannot be written,
 * this remembers less or nothing, and whoever asks has to look at the folders.
 */
export class DataIndex<Common extends object, Head, Rest> implements Disposable {
  #database?: DatabaseSync;
  #pending: (string | null)[][] = [];
  #writable = true;
  readonly #prepared = memoize((query: string) => this.#database!.prepare(query));

  constructor(private readonly path: string, private readonly writer: SafeWriter, private readonly observer: Observer) {
    // A damaged file is removed by the first try.
    if (!this.#open()) this.#open();
  }

  /** In pages, so that neither memory nor a lock is held for long. Rows may share the object that they have in common. */
  *heads(model: string): Generator<Front<Common, Head>[]> {
    let [after, known, size] = ["", undefined as Common | undefined, FIRST_PAGE];
    for (;; size = Math.min(2 * size, LONGEST_PAGE)) {
      const page: Front<Common, Head>[] = [];
      this.#attempt(() => {
        const { last, rows } = this.#prepared(PAGE).get(JSON.stringify(known) ?? "", model, after, size)!;
        const values = JSON.parse(String(rows)) ?? [];
        for (let at = 0; at < values.length; at += 3) {
          page.push({ name: values[at], common: values[at + 1] || known, head: values[at + 2] });
        }
        [after, known] = [String(last), page.at(-1)?.common];
      });
      yield page;
      if (page.length < size) return;
    }
  }

  head(model: string, name: string): Front<Common, Head> | undefined {
    const query =
      `SELECT '{"common":' || common || ',"head":' || head || '}' AS json FROM entries WHERE model = ? AND name = ?`;
    const row = this.#value<Front<Common, Head>>(query, model, name);
    return row && { ...row, name };
  }

  rest(model: string, name: string): Rest | undefined {
    return this.#value("SELECT rest AS json FROM entries WHERE model = ? AND name = ?", model, name);
  }

  holdsMore(model: string, than: number): boolean {
    return this.#value("SELECT 'true' AS json FROM entries WHERE model = ? LIMIT 1 OFFSET ?", model, than) ?? false;
  }

  sheet(model: string, key: string): Sheet | undefined {
    const sheet = this.#value<Sheet>("SELECT sheet AS json FROM sheets WHERE model = ? AND key = ?", model, key);
    return sheet && this.#attempt(() => checkedSheet(sheet));
  }

  /** Without the JSON of a sheet, forgets the key. Only the newest few are kept. */
  saveSheet(model: string, key: string, sheet?: string): void {
    if (!this.#writable) return;
    this.#attempt(() => {
      this.#prepared(
        `DELETE FROM sheets WHERE model = ?1 AND (key = ?2 OR rowid NOT IN
          (SELECT rowid FROM sheets WHERE model = ?1 ORDER BY rowid DESC LIMIT ${SHEETS_OF_A_MODEL - 1}))`,
      ).run(model, key);
      if (sheet) this.#prepared("INSERT OR REPLACE INTO sheets VALUES (?, ?, ?)").run(model, key, sheet);
    });
  }

  /** Without a row, forgets the name. */
  save(model: string, name: string, row?: Row<Common, Head, Rest>): void {
    this.#pending.push([model, name, ...row?.map((part) => JSON.stringify(part)) ?? []]);
    if (this.#pending.length >= BATCH) this.#commit();
  }

  /** Forgets all other models and all sheets, and gives the free space back. */
  compact(models: Set<string>): void {
    this.#attempt((database) => {
      database.prepare("DELETE FROM entries WHERE model NOT IN (SELECT value FROM json_each(?))")
        .run(JSON.stringify([...models]));
      database.exec("DELETE FROM sheets; VACUUM");
    });
  }

  [Symbol.dispose](): void {
    this.#commit();
    this.#close();
  }

  #value<T>(query: string, model: string, key: string | number): T | undefined {
    return this.#attempt(() => {
      const row = this.#prepared(query).get(model, key);
      return row && JSON.parse(String(row.json));
    });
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
      const put = this.#prepared("INSERT OR REPLACE INTO entries VALUES (?, ?, ?, ?, ?)");
      const drop = this.#prepared("DELETE FROM entries WHERE model = ? AND name = ?");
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
