import { createHash } from "node:crypto";
import type { DatabaseSync, SQLInputValue } from "node:sqlite";
import { join } from "pathe";
import type { Fields } from "../../domain/common/values.ts";
import type { Listing, RegistryStore, Release, Token, Upload } from "../../domain/registry/hosted.ts";
import { newestFirst } from "../../domain/registry/hosted.ts";
import type { ContentMetadata } from "../../domain/registry/registry.ts";
import { diskReader, ifPresent } from "../files/disk_reader.ts";
import { writeAll } from "../files/file_steps.ts";
import { syncNow } from "../files/sync.ts";
import { openDatabase, transaction } from "./database.ts";

const UPLOAD_LIFETIME_MS = 15 * 60_000;

/** `registry.db`, with `archives/<SHA-256>.tar.gz` and `uploads/` beside it. No name that a client chose is in a path. */
export class SqliteRegistryStore implements RegistryStore {
  readonly secret: string;
  readonly #database: DatabaseSync;

  constructor(private readonly folder: string, create: boolean, private readonly now = Date.now) {
    this.#database = openDatabase(folder, create);
    this.secret = this.#rows<{ secret: string }>("SELECT secret FROM settings")[0].secret;
  }

  atomically<T>(work: () => T): T {
    return transaction(this.#database, work);
  }

  addToken(token: Token, keyHash: string): void {
    this.#insert("tokens", { ...token, keyHash, collectives: JSON.stringify(token.collectives) });
  }

  tokens(): Token[] {
    return this.#tokens("ORDER BY rowid");
  }

  tokenFor(keyHash: string): Token | undefined {
    return this.#tokens("WHERE keyHash = ? AND revokedAt IS NULL", keyHash)[0];
  }

  revokeToken(id: string, at: string): void {
    this.#run("UPDATE tokens SET revokedAt = ? WHERE id = ? AND revokedAt IS NULL", at, id);
  }

  listing(name: string): Listing | undefined {
    return this.#listings("WHERE name = ?", name)[0];
  }

  listings(): Listing[] {
    return this.#listings("");
  }

  saveListing(listing: Listing): void {
    const sql = "INSERT INTO listings (name, record) VALUES (?, ?) ON CONFLICT DO UPDATE SET record = excluded.record";
    this.#run(sql, listing.name, JSON.stringify({ ...listing, pullCount: undefined }));
  }

  countPull(name: string): void {
    this.#run("UPDATE listings SET pullCount = pullCount + 1 WHERE name = ?", name);
  }

  releases(name: string): Release[] {
    const columns = "version, channel, checksum, publishedAt, publishedBy, yankedAt, yankReason";
    return this.#rows<Release>(`SELECT ${columns} FROM releases WHERE name = ?`, name).sort(newestFirst);
  }

  metadata(name: string, version: string): ContentMetadata {
    const sql = "SELECT metadata FROM releases WHERE name = ? AND version = ?";
    return JSON.parse(this.#rows<{ metadata: string }>(sql, name, version)[0].metadata);
  }

  addRelease({ id, name }: Upload, release: Release, metadata: ContentMetadata, notes: Fields): void {
    this.#insert("releases", { name, ...release, notes: JSON.stringify(notes), metadata: JSON.stringify(metadata) });
    // Before the commit, so that no release is ever without its archive.
    Deno.renameSync(this.#uploadFile(id), this.#archiveFile(release.checksum));
    syncNow(join(this.folder, "archives"));
  }

  updateRelease(name: string, { version, channel, yankedAt, yankReason }: Release): void {
    const sql = "UPDATE releases SET channel = ?, yankedAt = ?, yankReason = ? WHERE name = ? AND version = ?";
    this.#run(sql, channel, yankedAt, yankReason, name, version);
  }

  addUpload(upload: Upload): void {
    this.#insert("uploads", { ...upload, expiresAt: this.now() + UPLOAD_LIFETIME_MS });
  }

  uploads(where: Record<string, string>): Upload[] {
    const equal = Object.keys(where).map((column) => `${column} = ?`).join(" AND ");
    const sql = `SELECT * FROM uploads WHERE ${equal} AND expiresAt > ? ORDER BY rowid DESC`;
    return this.#rows(sql, ...Object.values(where), this.now());
  }

  async fillUpload(id: string, bytes: AsyncIterable<Uint8Array>): Promise<boolean> {
    const partial = this.#uploadFile(`${crypto.randomUUID()}.partial`);
    const hash = createHash("sha256");
    try {
      using file = Deno.openSync(partial, { write: true, createNew: true });
      for await (const chunk of bytes) {
        hash.update(chunk);
        writeAll(file, chunk);
      }
      await file.sync();
      return this.atomically(() => {
        const sql = "UPDATE uploads SET checksum = ? WHERE id = ? AND checksum IS NULL AND expiresAt > ?";
        if (!this.#run(sql, hash.digest("hex"), id, this.now())) return false;
        Deno.renameSync(partial, this.#uploadFile(id));
        return true;
      });
    } finally {
      ifPresent(() => Deno.removeSync(partial));
    }
  }

  readUpload(id: string): ReadableStream<Uint8Array> {
    return Deno.openSync(this.#uploadFile(id)).readable;
  }

  dropUpload(id: string): void {
    this.#run("DELETE FROM uploads WHERE id = ?", id);
    ifPresent(() => Deno.removeSync(this.#uploadFile(id)));
  }

  sweep(): void {
    this.#run("DELETE FROM uploads WHERE expiresAt <= ?", this.now());
    // By age, since another process may be writing a younger one.
    for (const { name } of diskReader.list(join(this.folder, "uploads"))) {
      ifPresent(() => {
        const age = this.now() - Number(Deno.lstatSync(this.#uploadFile(name)).mtime);
        if (age > UPLOAD_LIFETIME_MS) Deno.removeSync(this.#uploadFile(name), { recursive: true });
      });
    }
  }

  archive(checksum: string): ReturnType<RegistryStore["archive"]> {
    const path = this.#archiveFile(checksum);
    return { size: Deno.statSync(path).size, read: () => Deno.openSync(path).readable };
  }

  [Symbol.dispose](): void {
    this.#database.close();
  }

  #uploadFile(id: string): string {
    return join(this.folder, "uploads", id);
  }

  #archiveFile(checksum: string): string {
    return join(this.folder, "archives", `${checksum}.tar.gz`);
  }

  #tokens(clause: string, ...values: string[]): Token[] {
    const sql = `SELECT id, user, collectives, createdAt, revokedAt FROM tokens ${clause}`;
    return this.#rows<Omit<Token, "collectives"> & { collectives: string }>(sql, ...values)
      .map((row) => ({ ...row, collectives: JSON.parse(row.collectives) }));
  }

  #listings(clause: string, ...values: string[]): Listing[] {
    return this.#rows<{ record: string; pullCount: number }>(`SELECT * FROM listings ${clause}`, ...values)
      .map(({ record, pullCount }) => ({ ...JSON.parse(record), pullCount }));
  }

  #rows<Row>(sql: string, ...values: SQLInputValue[]): Row[] {
    return this.#database.prepare(sql).all(...values) as Row[];
  }

  /** Gives the number of rows changed. */
  #run(sql: string, ...values: SQLInputValue[]): number {
    return Number(this.#database.prepare(sql).run(...values).changes);
  }

  #insert(table: string, row: Record<string, SQLInputValue>): void {
    const columns = Object.keys(row);
    this.#run(`INSERT INTO ${table} (${columns}) VALUES (${columns.map(() => "?")})`, ...Object.values(row));
  }
}
