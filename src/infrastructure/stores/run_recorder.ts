import { isoTime } from "../../domain/common/iso_time.ts";
import type { LogEntry } from "../../domain/common/log.ts";
import type { RunLog } from "../../domain/models/output.ts";
import type { Redactor } from "../../domain/vaults/redactor.ts";
import type { JobRun, StepRun, WorkflowRun } from "../../domain/workflows/run.ts";
import { cutShort, maskedStep } from "../../domain/workflows/run_record.ts";
import type { RunRecorder } from "../../domain/workflows/run_store.ts";
import { ifPresent } from "../files/disk_reader.ts";
import { onExit } from "../files/on_exit.ts";
import type { JournalFile } from "./journal_file.ts";

/** Up to this many steps, writing the whole record costs next to nothing. */
const FEW_STEPS = 40;
/** A larger one is written at most once in this long for each of its steps, which keeps that near 1% of the time. */
const PAUSE_MS_PER_STEP = 20;

export interface RecorderParts {
  path: string;
  journal: JournalFile;
  log: RunLog;
  redactor: Redactor;
  write(run: WorkflowRun): void;
  read(): WorkflowRun | undefined;
  flush(): Promise<void>;
  removeJournal(): void;
}

export class DiskRunRecorder implements RunRecorder {
  readonly path: string;
  #steps: number;
  #writtenAt = 0;
  /** Tells the file that we wrote last from one that another process put in its place. */
  #stamp = "";
  #cancelReason?: string;
  readonly #revoke: () => void;

  constructor(private readonly run: WorkflowRun, private readonly parts: RecorderParts) {
    this.path = parts.path;
    this.#steps = run.jobs.reduce((sum, { steps }) => sum + steps.length, 0);
    this.#write();
    this.#revoke = onExit(this.#abandon);
  }

  changed({ steps: _steps, ...job }: JobRun, step?: StepRun): void {
    this.parts.journal.append(step ? { in: job.jobName, step: maskedStep(step, this.parts.redactor) } : { job });
  }

  expanded(job: JobRun, declared: string, steps: StepRun[]): void {
    this.#steps += steps.length - 1;
    const elements = steps.map((step) => maskedStep(step, this.parts.redactor));
    this.parts.journal.append({ in: job.jobName, declared, elements });
  }

  checkpoint(): void {
    const isCheap = this.#steps <= FEW_STEPS || performance.now() - this.#writtenAt >= this.#steps * PAUSE_MS_PER_STEP;
    if (isCheap && this.cancelledElsewhere() === undefined) this.#write();
  }

  cancelledElsewhere(): string | undefined {
    const stamp = this.#stampNow();
    if (stamp !== this.#stamp) {
      this.#stamp = stamp;
      const saved = this.parts.read();
      if (saved?.status === "cancelled") this.#cancelReason = saved.tags?.cancel_reason ?? "Cancelled from outside";
    }
    return this.#cancelReason;
  }

  log(entry: LogEntry): void {
    this.parts.log.append(entry);
  }

  async close(): Promise<void> {
    const { journal, log, flush, removeJournal } = this.parts;
    try {
      // The record must not reach the disk before the data that it speaks of, nor the journal go before the record.
      await Promise.all([journal.close(), flush()]);
    } finally {
      this.#revoke();
      this.#write();
      log.close();
    }
    await flush();
    removeJournal();
  }

  /** The process is ending in the middle of the run, as on a second Ctrl-C. */
  readonly #abandon = (): void => {
    if (this.cancelledElsewhere() !== undefined) return;
    const reason = "The run was cut short";
    this.parts.write(
      this.run.status !== "running" ? this.run : {
        ...cutShort(this.run, reason, isoTime()),
        status: "cancelled",
        tags: { cancel_reason: reason, ...this.run.tags },
      },
    );
    this.parts.removeJournal();
  };

  #write(): void {
    this.parts.write(this.run);
    this.#writtenAt = performance.now();
    this.#stamp = this.#stampNow();
  }

  #stampNow(): string {
    const info = ifPresent(() => Deno.statSync(this.path));
    return `${info?.ino} ${info?.size} ${info?.mtime?.getTime()}`;
  }
}
