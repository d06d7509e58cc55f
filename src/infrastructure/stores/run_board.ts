// The runs as a process that lives long sees them: it reads again only what has changed.
import { SwampError } from "../../domain/common/errors.ts";
import { isFields } from "../../domain/common/values.ts";
import type { Area } from "../../domain/datastores/area.ts";
import { parseDocument, readText } from "../../domain/files/parse.ts";
import type { WorkflowRun } from "../../domain/workflows/run.ts";
import { type Derived, derivedOf, toRun } from "../../domain/workflows/run_record.ts";
import type { RunBoard, RunHead, StoredRun } from "../../domain/workflows/run_store.ts";
import { diskReader, ifPresent } from "../files/disk_reader.ts";
import { type Stamp, withStamps } from "../files/stamp.ts";

const PREFIX = "workflow-run-";
/** A running run changes by its journal, or by the death of its process, while its record stays as it is. */
const RUNNING_LASTS_MS = 250;
/** A run that succeeded cannot be resumed, and this long afterwards no late `cancel` is under way either. */
const FINAL_AFTER_MS = 3_600_000;
const WHOLE_RUNS_KEPT = 24;

interface Entry {
  path: string;
  stamp?: Stamp;
  /** Absent until the file, as it is now, has been read. */
  readAt?: number;
  head?: RunHead;
  /** When the run started, as a number, which is quicker to sort by. */
  order: number;
  /** Its file can only go, so it is not looked at again. */
  isFinal?: boolean;
}

interface Folder {
  stamp?: Stamp;
  /** By file name. */
  entries: Map<string, Entry>;
}

export class DiskRunBoard implements RunBoard {
  #folders = new Map<string, Folder>();
  /** By path, the longest unused first. */
  readonly #whole = new Map<string, { stamp?: Stamp; readAt: number; stored?: StoredRun }>();

  constructor(private readonly area: Area, private readonly read: (path: string) => StoredRun | undefined) {}

  heads(budgetMs: number): { heads: RunHead[]; unread: number } {
    this.#folders = new Map(this.#folderPaths().map((path) => [path, this.#listed(path)]));
    const deadline = performance.now() + budgetMs;
    const entries = ([] as Entry[]).concat(...this.#folders.values().map(({ entries }) => [...entries.values()]));
    // What was never read comes first, and of that the newest: a stamp grows with time, and is 0 for the very latest.
    const due = entries.filter(({ readAt, head }) => readAt === undefined || hasAged(readAt, head))
      .sort((a, b) =>
        (a.readAt ?? 0) - (b.readAt ?? 0) || (b.stamp || Number.MAX_VALUE) - (a.stamp || Number.MAX_VALUE)
      );
    for (const entry of due) {
      const run = withoutJobs(entry.path) ?? this.#stored(entry.path)?.run;
      const order = Date.parse(run?.startedAt ?? "") || 0;
      const isFinal = run?.status === "succeeded" && Date.now() - Date.parse(run.completedAt ?? "") > FINAL_AFTER_MS;
      Object.assign(entry, { readAt: performance.now(), head: run && headOf(run), order, isFinal });
      if (performance.now() > deadline) break;
    }
    return {
      heads: entries.filter(({ head }) => head).sort((a, b) => b.order - a.order).map(({ head }) => head!),
      unread: due.filter(({ readAt }) => readAt === undefined).length,
    };
  }

  find(id: string): StoredRun | undefined {
    if (!/^[\w-]+$/.test(id)) return undefined;
    const path = this.#folderPaths().map((folder) => `${folder}/${PREFIX}${id}.yaml`)
      .find((path) => this.area.holds(path) && diskReader.kind(path) === "file");
    return path === undefined ? undefined : this.#stored(path);
  }

  #folderPaths(): string[] {
    return this.area.roots.flatMap((root) => diskReader.list(root).map(({ name }) => `${root}/${name}`));
  }

  /** A record is replaced by a rename, so a folder that has not changed holds none that has. */
  #listed(folder: string): Folder {
    const before = this.#folders.get(folder);
    return withStamps(folder, (stamps) => {
      const stamp = stamps.of(".");
      if (stamp && stamp === before?.stamp) return before;
      const entries = new Map<string, Entry>();
      for (const { name } of ifPresent(() => Array.from(Deno.readDirSync(folder))) ?? []) {
        if (!name.endsWith(".yaml") || !name.startsWith(PREFIX)) continue;
        const old = before?.entries.get(name);
        const path = old?.path ?? `${folder}/${name}`;
        if (!old && !this.area.holds(path)) continue;
        const now = old?.isFinal && old.stamp || stamps.of(name);
        entries.set(name, now && now === old?.stamp ? old : { order: 0, ...old, path, stamp: now, readAt: undefined });
      }
      return { stamp, entries };
    });
  }

  #stored(path: string): StoredRun | undefined {
    const stamp = withStamps("/", (stamps) => stamps.of(path));
    let kept = this.#whole.get(path);
    if (!stamp || stamp !== kept?.stamp || hasAged(kept.readAt, kept.stored?.run)) {
      kept = { stamp, stored: this.read(path), readAt: performance.now() };
    }
    this.#whole.delete(path);
    this.#whole.set(path, kept);
    if (this.#whole.size > WHOLE_RUNS_KEPT) this.#whole.delete(this.#whole.keys().next().value!);
    return kept.stored;
  }
}

function hasAged(readAt: number, run: Pick<RunHead, "status"> | undefined): boolean {
  return run?.status === "running" && performance.now() - readAt > RUNNING_LASTS_MS;
}

/** The jobs are nearly all of a record, which repeats what a list needs of them. `undefined` if this one has to be read whole. */
function withoutJobs(path: string): (WorkflowRun & Derived) | undefined {
  try {
    const text = readText(diskReader, path, Infinity) ?? "";
    const start = text.indexOf("\njobs:\n");
    const length = text.slice(start + 1).search(/\n[^\s-]/);
    if (start < 0 || length < 0) return undefined;
    const rest = parseDocument(`${text.slice(0, start)}\njobs: []${text.slice(start + 1 + length)}`, path);
    if (!isFields(rest) || !isFields(rest.stepProgress) || rest.status === "running") return undefined;
    return { ...rest as unknown as Derived, ...toRun(rest, path) };
  } catch (error) {
    // The whole reading warns of it.
    if (error instanceof SwampError) return undefined;
    throw error;
  }
}

function headOf(run: WorkflowRun & Partial<Derived>): RunHead {
  const { id, workflowId, workflowName, status, startedAt, completedAt, triggerSource } = run;
  const { failedStep, failureReason, stepProgress } = run.stepProgress ? run as Derived : derivedOf(run);
  const derived = { failedStep, failureReason: failureReason && String(failureReason).slice(0, 300), stepProgress };
  // A copy, since a slice of a text keeps all of that text in memory.
  return JSON.parse(
    JSON.stringify({ id, workflowId, workflowName, status, startedAt, completedAt, triggerSource, ...derived }),
  );
}
