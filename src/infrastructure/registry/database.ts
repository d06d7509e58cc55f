import { DatabaseSync } from "node:sqlite";
import { join } from "pathe";
import { errnoOf, messageOf, SwampError } from "../../domain/common/errors.ts";
import { newSecret } from "../../domain/registry/hosted.ts";
import { diskReader, ioError } from "../files/disk_reader.ts";
import { syncNow } from "../files/sync.ts";

/** `PRAGMA user_version`. A change to the tables or the folders raises it, and brings a migration. */
const FORMAT = 1;

const TABLES = `
  CREATE TABLE settings (secret TEXT NOT NULL) STRICT;
  CREATE TABLE tokens (
    id TEXT PRIMARY KEY, keyHash TEXT NOT NULL UNIQUE, user TEXT NOT NULL, collectives TEXT NOT NULL,
    createdAt TEXT NOT NULL, revokedAt TEXT) STRICT;
  CREATE TABLE listings (name TEXT PRIMARY KEY, pullCount INTEGER NOT NULL DEFAULT 0, record TEXT NOT NULL) STRICT;
  CREATE TABLE releases (
    name TEXT NOT NULL, version TEXT NOT NULL, channel TEXT NOT NULL, checksum TEXT NOT NULL,
    publishedAt TEXT NOT NULL, publishedBy TEXT NOT NULL, yankedAt TEXT, yankReason TEXT,
    notes TEXT NOT NULL, metadata TEXT NOT NULL, PRIMARY KEY (name, version)) STRICT;
  CREATE TABLE uploads (
    id TEXT PRIMARY KEY, tokenId TEXT NOT NULL, name TEXT NOT NULL, version TEXT NOT NULL, announced TEXT NOT NULL,
    checksum TEXT, expiresAt INTEGER NOT NULL) STRICT;
  PRAGMA user_version = ${FORMAT};`;

/** @throws SwampError if the folder holds no registry and none is to be made, or one that cannot be used. */
export function openDatabase(folder: string, create: boolean): DatabaseSync {
  const file = join(folder, "registry.db");
  const unusable = (problem: string, hint = "Restore it from a backup."): SwampError =>
    new SwampError("invalid_file", problem, { place: { file }, hint });
  if (!create && !diskReader.kind(file)) {
    throw new SwampError("not_found", `There is no registry in ${folder}`, {
      hint: "Check --dir, or start one with swamp registry token create.",
    });
  }
  let database: DatabaseSync | undefined;
  try {
    for (const inner of ["archives", "uploads"]) Deno.mkdirSync(join(folder, inner), { recursive: true, mode: 0o700 });
    // SQLite gives its journal the mode of this file. Closing it would drop the locks of an open connection.
    if (!diskReader.kind(file)) Deno.openSync(file, { append: true, create: true, mode: 0o600 }).close();
    const opened = database = new DatabaseSync(file);
    opened.exec("PRAGMA busy_timeout = 10000; PRAGMA synchronous = EXTRA");
    transaction(opened, () => {
      const format = Number(opened.prepare("PRAGMA user_version").get()?.user_version);
      if (format > FORMAT) throw unusable(`its format is ${format}, and this release reads ${FORMAT}`, "Update swamp.");
      if (format) return;
      // Starting afresh would let published versions be published again, with other content.
      if (diskReader.list(join(folder, "archives")).length) throw unusable("it is empty, yet there are archives");
      opened.exec(TABLES);
      opened.prepare("INSERT INTO settings VALUES (?)").run(newSecret());
      syncNow(folder);
    });
    return opened;
  } catch (error) {
    database?.close();
    if (error instanceof SwampError) throw error;
    if (errnoOf(error)) throw ioError("write", folder, error);
    throw unusable(`cannot be opened: ${messageOf(error)}`, "Check its permissions, or restore it from a backup.");
  }
}

export function transaction<T>(database: DatabaseSync, work: () => T): T {
  database.exec("BEGIN IMMEDIATE");
  try {
    const result = work();
    database.exec("COMMIT");
    return result;
  } finally {
    if (database.isTransaction) database.exec("ROLLBACK");
  }
}
