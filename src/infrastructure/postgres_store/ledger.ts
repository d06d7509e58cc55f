import { DatabaseSync } from "node:sqlite";
import { messageOf } from "../../domain/common/errors.ts";
import { memoize } from "../../domain/common/values.ts";
import type { SafeWriter } from "../files/safe_writer.ts";

const SCHEMA = `PRAGMA busy_timeout = 10000;
  CREATE TABLE IF NOT EXISTS file (path TEXT PRIMARY KEY, hash TEXT, look TEXT) WITHOUT ROWID;
  CREATE TABLE IF NOT EXISTS cursor (space TEXT PRIMARY KEY, revision INTEGER) WITHOUT ROWID;
  CREATE TABLE IF NOT EXISTS newest (only INTEGER PRIMARY KEY, push TEXT);`;
/** A path and all below it: "0" comes right after "/". */
const AT = "(path = ?1 OR (path > ?1 || '/' AND path < ?1 || '0'))";

export interface Synced {
  path: string;
  /** `""` while a pull is writing it, and `null` to strike it off. */
  hash: string | null;
  /** Its `lookOf` then. */
  look?: string;
}

/** What the cache and the database last agreed on. A file that differs from it has been changed here. */
export class Ledger {
  readonly #database: DatabaseSync;
  readonly #statement = memoize((text: string) => this.#database.prepare(text));

  /** Does the work with the ledger in this file. A damaged one is begun anew, which costs a pull of everything. */
  static async use<T>(file: string, writer: SafeWriter, work: (ledger: Ledger) => Promise<T>): Promise<T> {
    for (let isNew = false;; isNew = true) {
      const ledger = new Ledger(file);
      try {
        ledger.#database.exec(SCHEMA);
        return await work(ledger);
      } catch (error) {
        if (isNew || !/^(file is not a database|database disk image is malformed)/.test(messageOf(error))) throw error;
      } finally {
        ledger.#database.close();
      }
      for (const suffix of ["", "-journal"]) writer.remove(file + suffix);
    }
  }

  private constructor(file: string) {
    this.#database = new DatabaseSync(file);
  }

  /** The id of the last push that the cache knows of. A database without it is another, or an older one. */
  get newest(): string | undefined {
    return this.#statement("SELECT push FROM newest").get()?.push as string | undefined;
  }

  /** The cache has every change up to this revision. */
  cursor(space: string): number {
    return Number(this.#statement("SELECT revision FROM cursor WHERE space = ?").get(space)?.revision ?? 0);
  }

  hash(path: string): string | undefined {
    return this.#statement("SELECT hash FROM file WHERE path = ?").get(path)?.hash as string | undefined;
  }

  at(path: string): Synced[] {
    return this.#statement(`SELECT * FROM file WHERE ${AT}`).all(path) as unknown as Synced[];
  }

  hasAny(path: string): boolean {
    return this.#statement(`SELECT 1 FROM file WHERE ${AT} LIMIT 1`).get(path) !== undefined;
  }

  /** All or nothing. With `afresh`, all that was known is forgotten first. */
  record(files: Synced[], more: { newest?: string; space?: string; cursor?: number; afresh?: boolean } = {}): void {
    const run = (text: string, ...values: (string | number)[]): unknown => this.#statement(text).run(...values);
    this.#database.exec(more.afresh ? "BEGIN; DELETE FROM file; DELETE FROM cursor" : "BEGIN");
    for (const { path, hash, look = "" } of files) {
      if (hash === null) run("DELETE FROM file WHERE path = ?", path);
      else run("REPLACE INTO file VALUES (?, ?, ?)", path, hash, look);
    }
    if (more.newest) run("REPLACE INTO newest VALUES (1, ?)", more.newest);
    if (more.cursor !== undefined) run("REPLACE INTO cursor VALUES (?, ?)", more.space ?? "", more.cursor);
    this.#database.exec("COMMIT");
  }
}
