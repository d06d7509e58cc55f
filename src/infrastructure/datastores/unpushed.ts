import { encodeText } from "../../domain/common/text.ts";
import { isFields, jsonOrUndefined } from "../../domain/common/values.ts";
import { diskReader, ifPresent, ioError } from "../files/disk_reader.ts";
import { writeAll } from "../files/file_steps.ts";
import type { SafeWriter } from "../files/safe_writer.ts";
import { flock } from "../locks/lock_file.ts";

const NOT_FLUSHED = { cache: true };

/** Something done to a file of the cache that the remote may not have yet. */
export interface Change {
  /** From the cache's root. `""` stands for any file. */
  path: string;
  /** `announced` is only to be told to the provider. */
  kind: "written" | "removed" | "announced";
  at: number;
  /** What was written, unless it is part of a data entry. */
  text?: string;
  /** Hashes of what the file held before. Other content in its place is someone else's work. */
  known?: string[];
}

/**
 * The changes that await a push, in a file of JSON lines for each process, written before each change is made. A
 * process keeps the system's lock on its file. One without a lock has been abandoned, and is for the next to take over.
 */
export class Unpushed {
  readonly #changes = new Map<string, Change>();
  #own?: { path: string; file: Deno.FsFile };

  constructor(private readonly folder: string, private readonly writer: SafeWriter) {}

  get all(): Change[] {
    return [...this.#changes.values()];
  }

  get(path: string): Change | undefined {
    return this.#changes.get(path);
  }

  add(change: Change): void {
    this.#own ??= this.#begin([]);
    append(this.#own, [change]);
    this.#changes.set(change.path, change);
  }

  /** Forgets those that no later change has replaced. */
  drop(changes: Change[]): void {
    const dropped = changes.filter((change) => this.get(change.path) === change && this.#changes.delete(change.path));
    if (dropped.length) this.#rewrite();
  }

  /** Leaves them to whoever syncs next. */
  abandon(changes: Change[]): void {
    const current = changes.filter((change) => this.get(change.path) === change);
    if (current.length) this.#begin(current, { durable: true }).file.close();
    this.drop(current);
  }

  abandoned(): Change[] {
    return this.#abandonedFiles().flatMap(linesOf).sort((a, b) => a.at - b.at);
  }

  /** Takes over what has been abandoned, and gives it. No two processes may do so at once. */
  adopt(): Change[] {
    const files = this.#abandonedFiles();
    if (!files.length) return [];
    const found = files.flatMap(linesOf).sort((a, b) => a.at - b.at);
    for (const change of found) {
      if ((this.get(change.path)?.at ?? 0) <= change.at) this.#changes.set(change.path, change);
    }
    this.#rewrite({ durable: true });
    for (const path of files) this.writer.remove(path, NOT_FLUSHED);
    return found.filter((change) => this.get(change.path) === change);
  }

  #abandonedFiles(): string[] {
    return diskReader.list(this.folder).map(({ name }) => `${this.folder}/${name}`).filter((path) => {
      if (!path.endsWith(".jsonl") || path === this.#own?.path) return false;
      const file = ifPresent(() => Deno.openSync(path));
      try {
        return file !== undefined && flock(file, false);
      } finally {
        file?.close();
      }
    });
  }

  #rewrite(options?: { durable: boolean }): void {
    const old = this.#own;
    this.#own = this.#changes.size ? this.#begin(this.all, options) : undefined;
    if (old) this.writer.remove(old.path, NOT_FLUSHED);
    old?.file.close();
  }

  /** The file gets its name once it is locked and filled. */
  #begin(changes: Change[], { durable = false } = {}): { path: string; file: Deno.FsFile } {
    const stem = `${this.folder}/${crypto.randomUUID()}`;
    const file = this.writer.openNew(`${stem}.tmp`, NOT_FLUSHED) as Deno.FsFile;
    const journal = { path: `${stem}.jsonl`, file };
    flock(file, true);
    append(journal, changes);
    if (durable) file.syncDataSync();
    Deno.renameSync(`${stem}.tmp`, journal.path);
    return journal;
  }
}

/** Each line begins with its break, so that one that was cut off takes no other with it. */
function append({ path, file }: { path: string; file: Deno.FsFile }, changes: Change[]): void {
  try {
    writeAll(file, encodeText(changes.map((change) => `\n${JSON.stringify(change)}`).join("")));
  } catch (error) {
    throw ioError("write", path, error);
  }
}

/** A line that was cut off announced a change that was never made. */
function linesOf(path: string): Change[] {
  return new TextDecoder().decode(diskReader.read(path)).split("\n").map(jsonOrUndefined)
    .filter((line): line is Change => isFields(line) && typeof line.path === "string" && typeof line.at === "number");
}
