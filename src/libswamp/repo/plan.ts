import { dirname, join, relative } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { decodeText, DOCUMENT_LIMIT } from "../../domain/files/decode.ts";
import type { FileReader, FileWriter } from "../../domain/files/file_system.ts";
import { ancestors, isInside } from "../../domain/files/paths.ts";
import { encodeAs, encodingOf } from "../../domain/repo/encoding.ts";
import type { Host } from "../../domain/workspace/workspace.ts";

export type FileAction = "created" | "updated" | "unchanged";

/**
 * Changes to the files below a folder. Each is checked when it is added and none is made until `apply`, so a refusal
 * leaves everything as it was. Paths are relative to the folder.
 */
export class Plan {
  readonly #files: FileReader;
  readonly #steps: ((writer: FileWriter) => void)[] = [];
  /** By real path, since one file may be a symlink to another. */
  readonly #pending = new Map<string, Uint8Array>();
  readonly #changed = new Set<string>();

  constructor(private readonly host: Host, readonly root: string) {
    this.#files = host.files;
  }

  get changedFiles(): string[] {
    return [...this.#changed];
  }

  /** Rewrites a file in the encoding that it has. A missing one reads as empty. */
  edit(name: string, change: (text: string, file: string) => string, decode = decodeText): FileAction {
    const path = join(this.root, name);
    const bytes = this.#read(path);
    const before = bytes && decode(bytes, path);
    const after = change(before ?? "", path);
    if (after === before) return "unchanged";
    this.#put(path, encodeAs(bytes ? encodingOf(bytes) : "utf-8", after));
    return bytes ? "updated" : "created";
  }

  /** Sets the content of a file that is wholly ours, whatever it holds now. */
  replace(name: string, text: string): FileAction {
    const path = join(this.root, name);
    const [before, after] = [this.#read(path), encodeAs("utf-8", text)];
    if (before?.length === after.length && before.every((byte, at) => byte === after[at])) return "unchanged";
    this.#put(path, after);
    return before ? "updated" : "created";
  }

  /** Puts a file in the place of a symlink under `.swamp/`, where the writer follows none. */
  replaceLink(name: string, text: string): void {
    const path = join(this.root, name);
    this.#check(dirname(path));
    this.#steps.push((writer) => writer.write(path, text));
    this.#changed.add(name);
  }

  makeFolder(name: string): void {
    const path = join(this.root, name);
    if (this.#files.kind(path) === "folder") return;
    this.#check(path);
    this.#steps.push((writer) => writer.makeFolder(path));
  }

  move(from: string, to: string): void {
    const [source, target] = [join(this.root, from), join(this.root, to)];
    for (const path of [source, target]) this.#check(dirname(path));
    this.#steps.push((writer) => writer.move(source, target));
    this.#changed.add(to);
  }

  /** Removes a symlink, a file or a whole folder. */
  remove(name: string): void {
    const path = join(this.root, name);
    this.#check(dirname(path));
    this.#steps.push((writer) => writer.remove(path));
  }

  /** Makes the changes, in the order in which they were added. */
  apply(): Promise<void> {
    const writer = this.host.writerFor(this.root);
    for (const step of this.#steps) step(writer);
    return writer.flush();
  }

  #read(path: string): Uint8Array | undefined {
    return this.#pending.get(this.#files.resolve(path)) ?? this.#files.read(path, DOCUMENT_LIMIT);
  }

  #put(path: string, bytes: Uint8Array): void {
    this.#check(path, dirname(path));
    this.#pending.set(this.#files.resolve(path), bytes);
    this.#steps.push((writer) => writer.write(path, bytes));
    this.#changed.add(relative(this.root, path));
  }

  /** What the writer would refuse halfway: a path that leads out, or a file where `folder` has to be. */
  #check(path: string, folder = path): void {
    const ours = join(this.root, ".swamp");
    const [boundary, target] = [isInside(ours, path) ? ours : this.root, path].map((one) => this.#files.resolve(one));
    if (!isInside(boundary, target)) {
      throw new SwampError("unsafe_path", `Refusing to write ${path}: it leads to ${target}, outside ${boundary}`, {
        hint: "Replace the symlink on that path by a real folder or file.",
      });
    }
    const obstacle = ancestors(folder).find((above) => this.#files.kind(above) === "file");
    if (obstacle) {
      throw new SwampError("io_error", `${obstacle} is a file, but has to be a folder`, {
        hint: "Move it out of the way.",
      });
    }
  }
}
