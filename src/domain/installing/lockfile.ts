import { join } from "pathe";
import { SwampError } from "../common/errors.ts";
import { didYouMean } from "../common/suggest.ts";
import type { FileReader } from "../files/file_system.ts";
import { readDocument } from "../files/parse.ts";
import { MergeConflict } from "../files/slips.ts";
import type { Channel } from "../packaging/names.ts";
import { conform, listOf, mapOf, record, TEXT } from "../schemas/shapes.ts";

/** Relative to the repository. Each extension has the folder of its name there. */
export const PULLED_FOLDER = ".swamp/pulled-extensions";

/** One pulled extension. Old entries have little of this, and keys that we do not know are kept. */
export interface LockEntry {
  version?: string;
  pulledAt?: string;
  /** Relative to the repository. Whoever can commit can write anything here. */
  files?: string[];
  include?: string[];
  /** Of the archive. */
  checksum?: string;
  /** Of what was installed in its own folder. */
  filesChecksum?: string;
  /** Only a record: requests go to the registry in force. */
  serverUrl?: string;
  channel?: string;
}

/** By the extension's name, in the order of the file. */
export type Lock = Map<string, LockEntry>;

const LOCKFILE = mapOf(record({}, { version: TEXT, files: listOf(TEXT) }));

export function lockfileIn(modelsFolder: string): string {
  return join(modelsFolder, "upstream_extensions.json");
}

/** A missing file has no entries. @throws SwampError if it is malformed. */
export function readLock(files: FileReader, path: string): Lock {
  try {
    const document = readDocument(files, path) ?? {};
    return new Map(Object.entries(conform<Record<string, LockEntry>>(LOCKFILE, document, "lockfile", path)));
  } catch (error) {
    // New names are appended, so two branches that each pulled something always collide.
    if (!(error instanceof MergeConflict)) throw error;
    throw new MergeConflict(
      error.at,
      "Keep the entries that you want of both sides, then run swamp extension install.",
    );
  }
}

export function formatLock(lock: Lock): string {
  return `${JSON.stringify(Object.fromEntries(lock), null, 2)}\n`;
}

/** @throws SwampError if the extension is not installed. */
export function requireEntry(lock: Lock, name: string): LockEntry {
  const entry = lock.get(name);
  if (entry) return entry;
  throw new SwampError("not_found", `The extension ${name} is not installed`, {
    hint: `${didYouMean(name, [...lock.keys()])}See those that are with swamp extension list.`,
  });
}

/** The channel, if it is one of pre-releases. Stable goes unsaid, in the lockfile and towards a registry. */
export function preRelease(channel: string | undefined): Channel | undefined {
  return channel === "beta" || channel === "rc" ? channel : undefined;
}
