import { encodeText } from "../../domain/common/text.ts";
import { after } from "../../domain/common/timers.ts";
import type { JournalLine } from "../../domain/workflows/journal.ts";
import { ioError } from "../files/disk_reader.ts";
import { writeAll } from "../files/file_steps.ts";

const MARK_EVERY_MS = 1000;

/** Appends lines at the cost of one write each. In the background it marks how many of them a power cut would spare. */
export class JournalFile {
  #lines = 0;
  #unmarked = false;
  #closed = false;
  #failure: unknown;
  #cancelTimer?: () => void;
  #marking?: Promise<void>;

  /** `flush` resolves once all data written so far is on the disk. */
  constructor(
    private readonly path: string,
    private readonly file: Deno.FsFile,
    private readonly flush: () => Promise<void>,
  ) {}

  append(line: JournalLine): void {
    if (this.#closed) return;
    this.#write(line);
    this.#unmarked = true;
    this.#schedule();
  }

  /** @throws the first failure to write or to flush. */
  async close(): Promise<void> {
    if (this.#closed) return;
    this.#closed = true;
    this.#cancelTimer?.();
    await this.#marking;
    this.file.close();
    if (this.#failure) throw this.#failure;
  }

  #write(line: JournalLine): void {
    // A gap would make the lines after it lie.
    if (this.#failure) return;
    try {
      writeAll(this.file, encodeText(`${JSON.stringify(line)}\n`));
      this.#lines++;
    } catch (error) {
      this.#failure = ioError("write", this.path, error);
    }
  }

  #schedule(): void {
    if (this.#closed || !this.#unmarked) return;
    this.#cancelTimer ??= after(MARK_EVERY_MS, () => this.#marking = this.#mark());
  }

  async #mark(): Promise<void> {
    const durable = this.#lines;
    this.#unmarked = false;
    try {
      await this.flush();
      this.#write({ durable });
      await this.file.syncData();
    } catch (error) {
      this.#failure ??= ioError("flush", this.path, error);
    }
    this.#cancelTimer = undefined;
    this.#schedule();
  }
}
