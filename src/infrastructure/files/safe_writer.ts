import { errnoOf } from "../../domain/common/errors.ts";
import { encodeText } from "../../domain/common/text.ts";
import type { FileWriter, WriteOptions } from "../../domain/files/file_system.ts";
import { diskReader, ifPresent, ioError } from "./disk_reader.ts";
import { FileMaker } from "./file_maker.ts";
import { fitsInPlace, linkInPlace, overwrite, removeFile, tryLink, unlessTaken, writeAll } from "./file_steps.ts";
import { hasSubfolders, isBusy, swapFiles } from "./libc.ts";
import { quickRemove } from "./native_writes.ts";
import { type Contents, Stage } from "./stage.ts";
import { Unflushed } from "./sync.ts";
import { parentOf, WriteBoundary } from "./write_boundary.ts";

const SECRET_MODE = 0o600;
const SECRET_FOLDER_MODE = 0o700;

/** Hears of a change before it is made. `content` is given where a whole file is written at once. */
export type ChangeWatcher = (path: string, change: "write" | "remove", content?: string | Uint8Array) => void;

/**
 * The one way that files change under `root`. Its folder `.swamp` is a boundary of its own: what lies there is ours,
 * so a symlink in place of a file is replaced. Elsewhere files are the user's: a symlink is followed if it stays inside,
 * the mode is kept, and new content reaches the disk before it replaces the old.
 */
export class SafeWriter implements FileWriter {
  readonly #boundary: WriteBoundary;
  readonly #unflushed = new Unflushed(() => this.#boundary.realStore());
  readonly #maker = new FileMaker((folder) => this.#touch(folder));
  readonly #stages = new Map<string, Stage>();
  #watcher?: ChangeWatcher;

  constructor(root: string, ours?: string) {
    this.#boundary = new WriteBoundary(root, ours);
  }

  /** Adds a datastore's folder, which is then a boundary like `.swamp`. */
  adopt(folder: string, watcher?: ChangeWatcher): void {
    this.#boundary.store = folder;
    this.#watcher = watcher;
  }

  /** With `isYoung`, the caller vouches that if the file has changed since the last sync, it was also made since. */
  write(path: string, content: string | Uint8Array, options: WriteOptions & { isYoung?: boolean } = {}): void {
    const usersFile = !this.#boundary.ownFolder(path);
    this.#watcher?.(path, "write", content);
    this.#change(path, usersFile, (target) => {
      const replaced = usersFile ? ifPresent(() => Deno.statSync(target)) : undefined;
      const mode = options.secret ? SECRET_MODE : replaced?.mode ?? undefined;
      this.#maker.viaTemporary(target, content, mode, (temporary) => {
        // A rename over a file makes ext4 write the new one out at once, to guard an old one that may be on the disk.
        if (options.isYoung && mode === undefined && this.#unflushed.has(target) && swapFiles(temporary, target)) {
          removeFile(temporary);
        } else Deno.renameSync(temporary, target);
      });
      if (!options.cache) this.#touch(target);
    });
  }

  create(path: string, content: string | Uint8Array, options: WriteOptions = {}): boolean {
    this.#watcher?.(path, "write", content);
    return this.#change(path, false, (target) => {
      const created = unlessTaken(() =>
        this.#maker.viaTemporary(
          target,
          content,
          options.secret ? SECRET_MODE : undefined,
          (from) => linkInPlace(from, target),
        )
      );
      if (created && !options.cache) this.#touch(target);
      return created;
    });
  }

  /**
   * Makes a change, then gives a small file new text. Readers see the old text or the new. If we are stopped between the
   * two, a temporary file beside it holds the text that was to come.
   */
  writeAfter(path: string, text: string, change: () => void): void {
    this.#watcher?.(path, "write", text);
    this.#change(path, false, (target) => {
      const bytes = encodeText(text);
      this.#maker.viaTemporary(target, bytes, undefined, (prepared) => {
        change();
        if (!fitsInPlace(target, bytes)) return Deno.renameSync(prepared, target);
        overwrite(target, bytes);
        Deno.removeSync(prepared);
      });
      this.#touch(target);
    });
  }

  /**
   * Writes a new file, then gives a small one, its mark, new text. If we are stopped between the two, a temporary file
   * is left beside one of them. Where it can, that is a second name of the new file, which costs less than a third file.
   */
  writeThenMark(path: string, content: string, mark: string, text: string): void {
    const bytes = encodeText(text);
    if (!this.#change(mark, false, (target) => fitsInPlace(target, bytes))) {
      return this.writeAfter(mark, text, () => this.write(path, content));
    }
    this.#watcher?.(mark, "write", text);
    this.#watcher?.(path, "write", content);
    this.#change(path, false, (target) =>
      this.#maker.viaTemporary(target, content, undefined, (temporary) => {
        if (!tryLink(temporary, target)) this.write(path, content);
        this.#touch(target);
        this.#change(mark, false, (real) => {
          overwrite(real, bytes);
          this.#unflushed.add(real);
        });
        Deno.removeSync(temporary);
      }));
  }

  /** For a file from `openNew`, which a flush in the meantime has synced only as far as it went. */
  finished(path: string): void {
    this.#change(path, false, (target) => this.#unflushed.add(target));
  }

  /** Opens a new file to be written piece by piece, or gives `undefined` if it exists. It is not atomic. */
  openNew(path: string, options: WriteOptions = {}): Deno.FsFile | undefined {
    return this.#change(path, false, (target) => {
      let file: Deno.FsFile | undefined;
      unlessTaken(() =>
        this.#maker.withParent(target, () => file = Deno.openSync(target, { append: true, createNew: true }))
      );
      if (file && !options.cache) this.#touch(target);
      return file;
    });
  }

  /** Adds a line in one write, so that those of several processes do not mix. It is not flushed. */
  appendLine(path: string, line: string): void {
    this.#change(path, true, (target) =>
      this.#maker.withParent(target, () => {
        using file = Deno.openSync(target, { read: true, append: true, create: true });
        // After a crash the last line may be cut off, and must not take this one with it.
        const last = new Uint8Array(1);
        const isCut = file.statSync().size > 0 && file.seekSync(-1, Deno.SeekMode.End) >= 0 && file.readSync(last) &&
          last[0] !== 10;
        writeAll(file, encodeText(`${isCut ? "\n" : ""}${line}\n`));
      }));
  }

  makeFolder(path: string, options: WriteOptions = {}): void {
    this.#change(path, true, (target) => {
      this.#maker.makeFolders(target);
      if (options.secret && (Deno.statSync(target).mode ?? 0) & 0o077) Deno.chmodSync(target, SECRET_FOLDER_MODE);
    });
  }

  /** Makes a folder unless it exists. Of two racing calls exactly one gets `true`. */
  claimFolder(path: string): boolean {
    return this.#change(path, false, (target) => {
      const claimed = unlessTaken(() => this.#maker.withParent(target, () => Deno.mkdirSync(target)));
      if (claimed) this.#touch(target);
      if (claimed) this.#boundary.remember(path, target);
      return claimed;
    });
  }

  /**
   * The real place of a path, for a caller that changes it by the C library and then says so by `changed`. `undefined`
   * where that does not pay yet, or a watcher has to hear of each change.
   */
  directPath(path: string): string | undefined {
    return this.#watcher || !isBusy() ? undefined : this.#boundary.locate(path, false).target;
  }

  changed(realPath: string, inside: string[]): void {
    this.#unflushed.add(realPath, inside);
  }

  /**
   * Fills a temporary folder in `workshop`, which is one of ours, and renames it to a `directPath`. Gives `false` if the
   * name is taken or that cannot be done here, and then has changed nothing.
   */
  placeFolder(realPath: string, contents: Contents, workshop: string): boolean {
    try {
      const stage = this.#stages.get(workshop) ?? new Stage(diskReader.resolve(workshop));
      this.#stages.set(workshop, stage);
      if (!stage.place(realPath, contents)) return false;
    } catch (error) {
      throw ioError("write", realPath, error);
    }
    this.#touch(realPath, contents.map((one) => one[0]));
    return true;
  }

  /** As `write`, with the content and the time of another file, which may be too large for memory. */
  copy(from: string, to: string): void {
    this.#change(to, false, (target) => {
      const { atime, mtime } = Deno.statSync(from);
      this.#maker.viaTemporary(target, "", undefined, (temporary) => {
        Deno.copyFileSync(from, temporary);
        if (atime && mtime) Deno.utimeSync(temporary, atime, mtime);
        Deno.renameSync(temporary, target);
      });
      this.#touch(target);
    });
  }

  move(from: string, to: string): void {
    if (this.#watcher && this.#boundary.ownFolder(to) === this.#boundary.store) {
      this.#watcher(to, "write", diskReader.read(from));
    }
    this.#watcher?.(from, "remove");
    const source = this.#change(from, false, (checked) => checked);
    this.#change(to, false, (target) => {
      this.#maker.withParent(target, () => Deno.renameSync(source, target));
      this.#unflushed.add(parentOf(source));
      this.#touch(target);
    });
  }

  remove(path: string, options: WriteOptions = {}): void {
    this.#watcher?.(path, "remove");
    this.#change(path, false, (target) => {
      const removed = quickRemove(target) || ifPresent(() => Deno.removeSync(target, { recursive: true }) ?? true);
      if (removed && !options.cache) this.#unflushed.add(parentOf(target));
    });
  }

  removeIfEmpty(folder: string): void {
    this.#change(folder, false, (target) => {
      try {
        // A third link comes from a subfolder, and is seen much sooner than the exception.
        if (hasSubfolders(target)) return;
        const info = ifPresent(() => Deno.lstatSync(target));
        if (info?.isDirectory && (info.nlink ?? 0) <= 2) ifPresent(() => Deno.removeSync(target));
      } catch (error) {
        if (errnoOf(error) !== "ENOTEMPTY") throw error;
      }
    });
  }

  /** With `midway`, the work goes on and will flush again, so what is kept ready for it stays. */
  async flush({ midway = false } = {}): Promise<void> {
    this.#boundary.forget();
    if (!midway) this.#stages.forEach((stage) => stage.rest());
    await this.#unflushed.flush();
  }

  /** Runs an operation on the real place that `path` stands for, if that is inside the boundary. */
  #change<T>(given: string, followLast: boolean, operation: (target: string) => T): T {
    const { path, target } = this.#boundary.locate(given, followLast);
    try {
      return operation(target);
    } catch (error) {
      throw ioError("write", path, error);
    }
  }

  #touch(target: string, inside?: string[]): void {
    this.#unflushed.add(target, inside);
    this.#unflushed.add(parentOf(target));
  }
}
