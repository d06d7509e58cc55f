import { basename, dirname } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { isoTime } from "../../domain/common/iso_time.ts";
import { type Observer, warn } from "../../domain/common/log.ts";
import { compareText } from "../../domain/common/text.ts";
import { type ModelRef, OWN_TAGS } from "../../domain/data/metadata.ts";
import type { Area } from "../../domain/datastores/area.ts";
import { parseDocument, readText } from "../../domain/files/parse.ts";
import { toYaml } from "../../domain/files/to_yaml.ts";
import { relativePath, walkFiles } from "../../domain/files/paths.ts";
import {
  ended,
  type Output,
  type OutputStore,
  type RunLog,
  type StoredOutput,
  toOutput,
} from "../../domain/models/output.ts";
import type { Redactor } from "../../domain/vaults/redactor.ts";
import { diskReader, totalSize } from "../files/disk_reader.ts";
import { onExit } from "../files/on_exit.ts";
import type { SafeWriter } from "../files/safe_writer.ts";
import { runLog } from "./run_log.ts";

const TIME_IN_NAME = /\d{4}-\d\d-\d\dT[\d-]+Z(?=\.yaml$)/;

/** Run records and their logs: `TYPE/METHOD/ID-TIME.yaml`, and `.log`, which is always in `.swamp/`. */
export class DiskOutputStore implements OutputStore {
  readonly #warned = new Set<string>();

  constructor(
    private readonly folders: { repository: string; outputs: Area },
    private readonly writer: SafeWriter,
    private readonly observer: Observer,
    private readonly redactor: Redactor,
  ) {}

  begin(type: string, output: Output): { stored: StoredOutput; log: RunLog } {
    const method = output.methodName.replace(/[/\\\0]|\.\./g, "_");
    // Two runs of a batch can start in one millisecond.
    for (let time = Date.parse(output.startedAt);; time++) {
      const stamp = isoTime(time).replace(/[:.]/g, "-");
      const name = `${type}/${method}/${output.definitionId}-${stamp}`;
      const stem = `${this.folders.outputs.local}/${name}`;
      const file = this.writer.openNew(`${stem}.log`, { cache: true });
      if (!file) continue;
      const logFile = relativePath(this.folders.repository, `${stem}.log`);
      const stored = { type, path: this.folders.outputs.path(`${name}.yaml`), output: { ...output, logFile } };
      this.save(stored);
      const log = runLog(`${stem}.log`, file, this.redactor);
      const revoke = onExit(() => this.#abandon(stored));
      const close = (): void => {
        revoke();
        log.close();
      };
      return { stored, log: { ...log, close } };
    }
  }

  save({ path, output }: StoredOutput): void {
    const dataArtifacts = output.artifacts.dataArtifacts.map((item) => ({
      ...item,
      tags: this.redactor.fields(item.tags, OWN_TAGS),
    }));
    const artifacts = { ...output.artifacts, dataArtifacts };
    this.writer.write(
      path,
      toYaml({ ...output, artifacts, error: output.error && this.redactor.fields(output.error) }),
      // A record is written at its run's start, and once more at its end.
      { isYoung: true },
    );
  }

  *list({ model, containing = "" }: { model?: ModelRef; containing?: string } = {}): Iterable<StoredOutput> {
    const records = this.#paths(model).filter((path) => path.endsWith(".yaml"))
      .map((path) => ({ path, time: TIME_IN_NAME.exec(path)?.[0] ?? "" }))
      .sort((a, b) => compareText(b.time, a.time));
    for (const { path } of records) {
      const output = this.#read(path, containing);
      if (output) yield { output, path, type: dirname(dirname(this.folders.outputs.nameOf(path))) };
    }
  }

  sizeOf(stored: StoredOutput): number {
    return totalSize(this.#filesOf(stored));
  }

  remove(stored: StoredOutput): void {
    this.#removeFiles(this.#filesOf(stored));
  }

  removeAll(model: ModelRef): number {
    const paths = this.#paths(model);
    const logs = filesBelow(this.folders.outputs.local, model).filter((path) => path.endsWith(".log"));
    this.#removeFiles([...new Set([...logs, ...paths])]);
    return paths.filter((path) => path.endsWith(".yaml")).length;
  }

  #removeFiles(paths: string[]): void {
    for (const path of paths) this.writer.remove(path);
    for (const folder of new Set(paths.map((path) => dirname(path)))) this.writer.removeIfEmpty(folder);
  }

  /** The process is ending in the middle of the run, as on a second Ctrl-C. */
  #abandon(stored: StoredOutput): void {
    if (this.#read(stored.path, "")?.status !== "running") return;
    this.save({ ...stored, output: ended(stored.output, "cancelled", { message: "The run was cut short" }) });
  }

  /** An older record's log lies beside it under another time. Whatever else `logFile` names is not ours to remove. */
  #filesOf({ path, output: { logFile = "", definitionId } }: StoredOutput): string[] {
    const isOwn = logFile.endsWith(".log") && basename(logFile).startsWith(definitionId);
    const local = `${this.folders.outputs.local}/${this.folders.outputs.nameOf(path)}`;
    return [isOwn ? `${dirname(local)}/${basename(logFile)}` : local.replace(/\.yaml$/, ".log"), path];
  }

  #paths(model?: ModelRef): string[] {
    return this.folders.outputs.gather((root) => filesBelow(root, model));
  }

  #read(path: string, containing: string): Output | undefined {
    try {
      const text = readText(diskReader, path, Infinity);
      return text?.includes(containing) ? toOutput(parseDocument(text, path), path) : undefined;
    } catch (error) {
      if (!(error instanceof SwampError)) throw error;
      if (!this.#warned.has(path)) warn(this.observer, `Skipping ${error.message}`);
      this.#warned.add(path);
      return undefined;
    }
  }
}

function filesBelow(root: string, model?: ModelRef): string[] {
  if (!model) return walkFiles(diskReader, root);
  return walkFiles(diskReader, `${root}/${model.type}`, { enter: (_path, depth) => depth === 1 })
    .filter((path) => path.includes(`/${model.id}-`));
}
