import { dirname } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import type { Observer } from "../../domain/common/log.ts";
import { sleep } from "../../domain/common/timers.ts";
import { canonicalJson, filterEntries } from "../../domain/common/values.ts";
import { isInside } from "../../domain/files/paths.ts";
import type { Change, Shelf } from "../../domain/installing/installer.ts";
import { formatLock, readLock } from "../../domain/installing/lockfile.ts";
import { diskReader, ifPresent } from "../files/disk_reader.ts";
import { isTemporary } from "../files/file_steps.ts";
import { onExit } from "../files/on_exit.ts";
import { SafeWriter } from "../files/safe_writer.ts";
import { tryLock } from "../locks/lock_file.ts";
import { fileChecksum } from "../stores/file_checksum.ts";
import { FileChange, type Journal } from "./file_change.ts";

/** A turn includes building what was pulled, and many may be queueing. */
const TURN_WAIT_MS = 300_000;
/** Other programs take the lockfile's lock too. All hold it only for one write. */
const LOCKFILE_WAIT_MS = 3000;

export class DiskShelf implements Shelf {
  readonly #writer: SafeWriter;
  readonly #files: FileChange;

  constructor(private readonly root: string, private readonly lockfile: string, private readonly observer: Observer) {
    this.#writer = new SafeWriter(root);
    this.#files = new FileChange(root, this.#writer);
  }

  isUnsettled(): boolean {
    return diskReader.kind(this.#files.folder) !== undefined;
  }

  async exclusively<T>(work: (recovered: boolean) => Promise<T>): Promise<T> {
    const release = await this.#take(`${this.root}/.swamp/.extensions.lock`, this.#writer, TURN_WAIT_MS);
    try {
      const recovered = this.isUnsettled();
      if (recovered) this.#recover();
      return await work(recovered);
    } finally {
      release();
    }
  }

  async change({ steps, entries = {}, inspect }: Change): Promise<number> {
    const news = this.#news(entries);
    // Ctrl-C ends the process without waiting for us.
    const revoke = onExit(() => this.#settle());
    try {
      const journal = await this.#files.prepare(steps, news);
      this.#files.apply(journal);
      await this.#writer.flush();
      await inspect?.();
      if (Object.keys(news).length) await this.#record(news);
      return this.#files.close(journal);
    } catch (error) {
      this.#settle();
      throw error;
    } finally {
      revoke();
      await this.#writer.flush();
    }
  }

  async checksumOf(path: string): Promise<string> {
    return (await fileChecksum(path)).checksum;
  }

  /** A kill can also leave a temporary file beside the lockfile, where the user would commit it. */
  #recover(): void {
    const folder = dirname(this.lockfile);
    for (const { name, kind } of diskReader.list(folder)) {
      if (kind === "file" && isTemporary(`${folder}/${name}`)) ifPresent(() => Deno.removeSync(`${folder}/${name}`));
    }
    this.#settle();
  }

  /** A change stands if it reached the lockfile, and is taken back otherwise. */
  #settle(): void {
    const journal = this.#files.unfinished();
    const countOf = (entries: object): number => Object.keys(entries).length;
    if (journal && (!countOf(journal.entries) || countOf(this.#news(journal.entries)))) this.#files.undo(journal);
    this.#files.close(journal);
  }

  /** Those of the entries that the lockfile does not have so. */
  #news(entries: Journal["entries"]): Journal["entries"] {
    if (!Object.keys(entries).length) return entries;
    const lock = readLock(diskReader, this.lockfile);
    return filterEntries(entries, (name, entry) => canonicalJson(entry) !== canonicalJson(lock.get(name)));
  }

  async #record(entries: Journal["entries"]): Promise<void> {
    // The user may keep the models folder elsewhere.
    const writer = isInside(this.root, this.lockfile) ? this.#writer : new SafeWriter(dirname(this.lockfile));
    const release = await this.#take(`${this.lockfile}.lock`, writer, LOCKFILE_WAIT_MS);
    try {
      const lock = readLock(diskReader, this.lockfile);
      for (const [name, entry] of Object.entries(entries)) entry ? lock.set(name, entry) : lock.delete(name);
      writer.write(this.lockfile, formatLock(lock));
    } finally {
      release();
    }
    await writer.flush();
  }

  async #take(path: string, writer: SafeWriter, waitMs: number): Promise<() => void> {
    for (const deadline = Date.now() + waitMs;; await sleep(20 + Math.random() * 60)) {
      const outcome = tryLock(path, writer, this.observer);
      const holder = typeof outcome !== "function" && outcome.info ? `process ${outcome.info.pid}` : "another process";
      this.observer.progress(typeof outcome === "function" ? undefined : `Waiting for ${holder} to finish installing`);
      if (typeof outcome === "function") return outcome;
      if (Date.now() < deadline) continue;
      throw new SwampError("lock_timeout", `Gave up after ${waitMs / 1000} s waiting for ${path}, held by ${holder}`, {
        hint: "Nothing was changed. Try again, or delete that file if no swamp is running.",
      });
    }
  }
}
