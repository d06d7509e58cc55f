import { dirname } from "pathe";
import { messageOf } from "../../domain/common/errors.ts";
import { isFields, jsonOrUndefined } from "../../domain/common/values.ts";
import { ancestors } from "../../domain/files/paths.ts";
import type { Change, Step } from "../../domain/installing/installer.ts";
import { diskReader, ifPresent, ioError } from "../files/disk_reader.ts";
import { temporaryIn } from "../files/file_steps.ts";
import type { SafeWriter } from "../files/safe_writer.ts";

export interface Journal {
  /** Tells this very folder from a copy, so that a journal that came with a clone is never followed. */
  stamp: string;
  /** Each path, and whether a file is put there. */
  steps: [path: string, puts: boolean][];
  /** The entries whose arrival in the lockfile makes the change count. */
  entries: NonNullable<Change["entries"]>;
}

/**
 * Many files replaced as one. New ones wait in a folder as `new-N`, those that they replace are kept there as `old-N`,
 * and a journal is on disk before the first is moved. So any process can take the change back, from any point.
 */
export class FileChange {
  readonly folder: string;

  constructor(private readonly root: string, private readonly writer: SafeWriter) {
    this.folder = `${root}/.swamp/.extensions-change`;
  }

  /** Changes nothing outside the folder. */
  async prepare(steps: Step[], entries: Journal["entries"]): Promise<Journal> {
    this.writer.makeFolder(this.folder);
    for (const [index, { path, from, mode }] of steps.entries()) {
      const waiting = this.#slot("new", index);
      if (from === undefined) continue;
      try {
        if (typeof from === "string") await Deno.copyFile(from, waiting);
        else Deno.writeFileSync(waiting, from);
        if (mode) Deno.chmodSync(waiting, mode);
      } catch (error) {
        throw ioError("write", path, error);
      }
    }
    const journal: Journal = { stamp: this.#stamp(), steps: steps.map((step) => [step.path, !!step.from]), entries };
    this.writer.write(`${this.folder}/journal.json`, JSON.stringify(journal));
    await this.writer.flush();
    return journal;
  }

  /** That of a change which was begun here and not closed. */
  unfinished(): Journal | undefined {
    const saved = jsonOrUndefined(new TextDecoder().decode(diskReader.read(`${this.folder}/journal.json`)));
    return isFields(saved) && saved.stamp === this.#stamp() ? saved as unknown as Journal : undefined;
  }

  apply({ steps }: Journal): void {
    for (const [index, [path, puts]] of steps.entries()) {
      const target = `${this.root}/${path}`;
      if (exists(target)) this.#move(target, this.#slot("old", index));
      if (puts) this.#move(this.#slot("new", index), target);
    }
  }

  /** It may be stopped and begun again. */
  undo({ steps }: Journal): void {
    for (const [index, [path, puts]] of [...steps.entries()].reverse()) {
      const [target, fresh, old] = [`${this.root}/${path}`, this.#slot("new", index), this.#slot("old", index)];
      if (puts && !exists(fresh) && exists(target)) this.#move(target, fresh);
      if (!exists(old)) continue;
      this.writer.remove(target);
      this.#move(old, target);
    }
  }

  /** Lets the files stand as they are now. Gives how many folders that leaves empty, which are removed. */
  close(journal: Journal | undefined): number {
    this.writer.remove(`${this.folder}/journal.json`);
    const vacated = journal?.steps.map(([path]) => `${this.root}/${path}`).filter((path) => !exists(path)) ?? [];
    const folders = new Set([...new Set(vacated.map(dirname))].flatMap((folder) => ancestors(folder, this.root)));
    let removed = 0;
    for (const folder of [...folders].sort().reverse()) {
      if (folder === this.root || !ifPresent(() => Deno.lstatSync(folder))?.isDirectory) continue;
      if (diskReader.list(folder).length) continue;
      this.writer.removeIfEmpty(folder);
      removed++;
    }
    this.writer.remove(this.folder);
    return removed;
  }

  #slot(age: "old" | "new", index: number): string {
    return `${this.folder}/${age}-${index}`;
  }

  #stamp(): string {
    const { ino, birthtime } = Deno.lstatSync(this.folder);
    return `${ino} ${birthtime?.getTime()}`;
  }

  /** Skills lie outside `.swamp`, which may be on another disk. */
  #move(from: string, to: string): void {
    try {
      return this.writer.move(from, to);
    } catch (error) {
      if (!/: (Invalid )?cross-device link$/i.test(messageOf(error))) throw error;
    }
    const copy = temporaryIn(dirname(to));
    try {
      copyWhole(from, copy);
      this.writer.move(copy, to);
    } catch (error) {
      this.writer.remove(copy);
      throw ioError("write", to, error);
    }
    this.writer.remove(from);
  }
}

function exists(path: string): boolean {
  return ifPresent(() => Deno.lstatSync(path)) !== undefined;
}

function copyWhole(from: string, to: string): void {
  const { isSymlink, isDirectory } = Deno.lstatSync(from);
  if (isSymlink) return Deno.symlinkSync(Deno.readLinkSync(from), to);
  if (!isDirectory) return Deno.copyFileSync(from, to);
  Deno.mkdirSync(to);
  for (const { name } of diskReader.list(from)) copyWhole(`${from}/${name}`, `${to}/${name}`);
}
