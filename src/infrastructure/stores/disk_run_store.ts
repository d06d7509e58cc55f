import { basename, dirname, relative } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { isoTime } from "../../domain/common/iso_time.ts";
import { warn } from "../../domain/common/log.ts";
import { compareText } from "../../domain/common/text.ts";
import type { Area } from "../../domain/datastores/area.ts";
import { readDocument } from "../../domain/files/parse.ts";
import { toYaml } from "../../domain/files/to_yaml.ts";
import { type Journal, parseJournal, replay } from "../../domain/workflows/journal.ts";
import type { WorkflowRun } from "../../domain/workflows/run.ts";
import { asInterrupted, derivedOf, maskedRun, toRun } from "../../domain/workflows/run_record.ts";
import type { RunBoard, RunRecorder, RunStore, StoredRun } from "../../domain/workflows/run_store.ts";
import type { Host } from "../../domain/workspace/workspace.ts";
import { diskReader, ioError, totalSize } from "../files/disk_reader.ts";
import type { SafeWriter } from "../files/safe_writer.ts";
import { assertInside } from "../files/write_boundary.ts";
import { JournalFile } from "./journal_file.ts";
import { runLog } from "./run_log.ts";
import { DiskRunRecorder } from "./run_recorder.ts";

const PREFIX = "workflow-run-";
/** The uptime comes in whole seconds. */
const BOOT_SLACK_MS = 2000;

/** `WORKFLOW_ID/workflow-run-RUN_ID.yaml`; in `.swamp/`, its `.log` and, while a process has the run, its `.journal`. */
export class DiskRunStore implements RunStore {
  readonly #warned = new Set<string>();
  #flushing?: Promise<void>;

  constructor(
    private readonly folders: { repository: string; runs: Area },
    private readonly writer: SafeWriter,
    private readonly host: Pick<Host, "observer" | "redactor" | "processes">,
  ) {}

  begin(run: WorkflowRun): RunRecorder {
    const { redactor, processes } = this.host;
    const path = this.#pathOf(run.workflowId, run.id);
    const files = { log: this.logOf({ run, path }), journal: this.#local(path, "journal") };
    const logFile = relative(this.folders.repository, files.log);
    Object.assign(run, { pid: processes.pid, hostname: processes.hostname(), logFile });
    const log = runLog(files.log, this.#append(files.log, { cache: true }), redactor);
    const removeJournal = (): void => this.writer.remove(files.journal, { cache: true });
    removeJournal();
    const flush = (): Promise<void> => this.#flush();
    const journal = new JournalFile(files.journal, this.#append(files.journal), () => this.#flush(true));
    journal.append({ since: isoTime(), run: maskedRun(run, redactor) });
    const write = (state: WorkflowRun): void => this.#write(path, state);
    const read = (): WorkflowRun | undefined => this.#read(path)?.run;
    return new DiskRunRecorder(run, { path, journal, log, redactor, write, read, flush, removeJournal });
  }

  save(run: WorkflowRun): void {
    const path = this.#pathOf(run.workflowId, run.id);
    this.#write(path, run);
    this.writer.remove(this.#local(path, "journal"));
  }

  list({ workflowId, idPrefix = "" }: { workflowId?: string; idPrefix?: string } = {}): StoredRun[] {
    return this.#records(workflowId, idPrefix)
      .flatMap((path) => this.#read(path) ?? [])
      .sort((a, b) => compareText(b.run.startedAt ?? "", a.run.startedAt ?? ""));
  }

  async board(): Promise<RunBoard> {
    const { DiskRunBoard } = await import("./run_board.ts");
    return new DiskRunBoard(this.folders.runs, (path) => this.#read(path));
  }

  exists(workflowId: string, runId: string): boolean {
    return diskReader.kind(this.#pathOf(workflowId, runId)) === "file";
  }

  logOf({ path }: StoredRun): string {
    return this.#local(path, "log");
  }

  sizeOf(stored: StoredRun): number {
    return totalSize([stored.path, this.logOf(stored)]);
  }

  remove(stored: StoredRun): void {
    for (const path of [this.logOf(stored), this.#local(stored.path, "journal"), stored.path]) this.writer.remove(path);
    this.#dropIndex(stored.path);
    for (const path of [stored.path, this.logOf(stored)]) this.writer.removeIfEmpty(dirname(path));
  }

  removeAll(workflowId: string): number {
    const count = this.#records(workflowId, "").length;
    const folder = basename(dirname(this.#pathOf(workflowId, "")));
    for (const root of new Set([this.folders.runs.shared, this.folders.runs.local])) {
      this.writer.remove(`${root}/${folder}`);
    }
    return count;
  }

  /** Ids come from files too, and must not lead to another folder. */
  #pathOf(workflowId: string, runId: string): string {
    const [folder, name] = [workflowId || "_", runId].map((id) => id.replace(/[/\\\0.]/g, "_"));
    return this.folders.runs.path(`${folder}/${PREFIX}${name}.yaml`);
  }

  #local(record: string, extension: "log" | "journal"): string {
    return `${this.folders.runs.local}/${this.folders.runs.nameOf(record).slice(0, -"yaml".length)}${extension}`;
  }

  #records(workflowId: string | undefined, idPrefix: string): string[] {
    const below = (folder: string, wanted: (name: string) => boolean): string[] =>
      diskReader.list(folder).flatMap(({ name }) => wanted(name) ? `${folder}/${name}` : []);
    return this.folders.runs.gather((root) =>
      below(root, (name) => name === (workflowId ?? name))
        .flatMap((folder) => below(folder, (name) => name.startsWith(PREFIX + idPrefix) && name.endsWith(".yaml")))
    );
  }

  #write(path: string, run: WorkflowRun): void {
    const masked = maskedRun(run, this.host.redactor);
    this.writer.write(path, toYaml({ ...masked, ...derivedOf(masked) }));
    this.#dropIndex(path);
  }

  /** The other implementation keeps this cache, and rebuilds it if it is missing. */
  #dropIndex(record: string): void {
    this.writer.remove(`${dirname(record)}/.runs-index.json`, { cache: true });
  }

  #append(path: string, options?: { cache: boolean }): Deno.FsFile {
    const created = this.writer.openNew(path, options);
    if (created) return created;
    assertInside(dirname(path), path);
    try {
      return Deno.openSync(path, { append: true });
    } catch (error) {
      throw ioError("write", path, error);
    }
  }

  /** A flush takes over what waits to be flushed, so one that began beside it would end too soon. */
  #flush(midway = false): Promise<void> {
    const mine = Promise.resolve(this.#flushing).then(() => this.writer.flush({ midway })).finally(() => {
      if (this.#flushing === mine) this.#flushing = undefined;
    });
    return this.#flushing = mine;
  }

  #read(path: string): StoredRun | undefined {
    try {
      const state = stateOf(path, this.#local(path, "journal"));
      if (!state || !this.#isGone(state.journal)) return state && { path, run: latest(state) };
      // It may have ended in good order between the reading and the question.
      const again = stateOf(path, this.#local(path, "journal"));
      if (!again?.journal || again.journal.since !== state.journal?.since) return again && { path, run: latest(again) };
      const hasBooted = Date.now() - Deno.osUptime() * 1000 > Date.parse(again.journal.since) + BOOT_SLACK_MS;
      return { path, run: asInterrupted(replay(again.journal, hasBooted)), abandoned: true };
    } catch (error) {
      if (!(error instanceof SwampError)) throw error;
      if (!this.#warned.has(path)) warn(this.host.observer, `Skipping ${error.message}`);
      this.#warned.add(path);
      return undefined;
    }
  }

  /** Without a journal of this machine nothing is known of the process, and the run is left as it is. */
  #isGone(journal: Journal | undefined): boolean {
    if (journal?.run.pid === undefined || journal.run.hostname !== this.host.processes.hostname()) return false;
    return !this.host.processes.runsSince(journal.run.pid, new Date(journal.since));
  }
}

interface State {
  run: WorkflowRun;
  journal?: Journal;
}

function latest({ run, journal }: State): WorkflowRun {
  return journal ? replay(journal) : run;
}

/** The journal counts if the record says that its process still has the run, or if the record is damaged. */
function stateOf(path: string, journalPath: string): State | undefined {
  // In this order, since a run that ends writes its record and then removes its journal.
  const bytes = diskReader.read(journalPath);
  const journal = bytes && parseJournal(new TextDecoder().decode(bytes));
  if (journal) journal.run = toRun(journal.run, journalPath);
  try {
    const run = toRun(readDocument(diskReader, path, Infinity), path);
    return run.status === "running" && run.pid === journal?.run.pid ? { run, journal } : { run };
  } catch (error) {
    if (!(error instanceof SwampError)) throw error;
    if (journal) return { run: journal.run, journal };
    if (diskReader.kind(path)) throw error;
    return undefined;
  }
}
