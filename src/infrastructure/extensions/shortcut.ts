// Finding files and comparing each with the index takes several times as long as asking whether anything has changed.
// So a refresh that had nothing to do leaves its result, with the stamp of each path on which that rests.
import { errnoOf } from "../../domain/common/errors.ts";
import { isFields, jsonOrUndefined } from "../../domain/common/values.ts";
import type { IndexedFile } from "../../domain/extensions/loader.ts";
import type { FileReader } from "../../domain/files/file_system.ts";
import { relativePath } from "../../domain/files/paths.ts";
import { diskReader, smallText } from "../files/disk_reader.ts";
import type { SafeWriter } from "../files/safe_writer.ts";
import { type Stamp, type Stamps, withStamps } from "../files/stamp.ts";
import { type FileState, MISSING } from "./file_states.ts";
import { INDEX_FILE } from "./index_file.ts";

const SHORTCUT_FILE = "shortcut.v1.json";

interface Saved {
  question: string;
  /** Relative to the repository. The first is the index. */
  paths: string[];
  /** `null` for a path that must lead nowhere. */
  stamps: (Stamp | null)[];
  files: IndexedFile[];
}

/** Serves one refresh, and is made before that looks at anything. */
export class Shortcut {
  readonly #startedAt = Date.now();
  /** Whether each path that was asked about was there. */
  readonly #seen = new Map<string, boolean>();

  /** For every look at the disk on which the result rests, but for those in the `states`. */
  readonly reader: FileReader = {
    ...diskReader,
    list: (folder) => this.#seen.set(folder, true) && diskReader.list(folder),
    kind: (path) => {
      const kind = diskReader.kind(path);
      this.#seen.set(path, kind !== undefined);
      return kind;
    },
  };

  /** The `question` stands for all else on which it rests. */
  constructor(private readonly repository: string, private readonly cache: string, private readonly question: string) {}

  /** The result that was left, if it still holds. */
  recall(): IndexedFile[] | undefined {
    try {
      const saved = jsonOrUndefined(smallText(`${this.cache}/${SHORTCUT_FILE}`) ?? "null");
      if (!isSaved(saved) || saved.question !== this.question || saved.paths[0] !== this.#indexKey()) return undefined;
      const now = this.#stampsOf(saved.paths);
      return saved.stamps[0] && now.join() === saved.stamps.join() ? saved.files : undefined;
    } catch (error) {
      // The refresh will meet it too, if it matters, and name it.
      if (errnoOf(error)) return undefined;
      throw error;
    }
  }

  /** Leaves nothing if a stamp is 0: its path cannot be read, or has changed since shortly before the refresh began. */
  leave(files: IndexedFile[], states: Record<string, FileState>, writer: SafeWriter): void {
    const paths = [this.#indexKey(), ...this.#seen.keys().map((path) => relativePath(this.repository, path))];
    const wereThere = [true, ...this.#seen.values()];
    const stamps = this.#stampsOf(paths);
    if (stamps.some((stamp, index) => wereThere[index] !== (stamp !== null))) return;
    const saved: Saved = {
      question: this.question,
      paths: [...paths, ...Object.keys(states)],
      stamps: [...stamps, ...Object.values(states).map((state) => state === MISSING ? null : state[0])],
      files,
    };
    if (!saved.stamps.includes(0)) {
      writer.write(`${this.cache}/${SHORTCUT_FILE}`, JSON.stringify(saved), { cache: true });
    }
  }

  #indexKey(): string {
    return relativePath(this.repository, `${this.cache}/${INDEX_FILE}`);
  }

  #stampsOf(paths: string[]): Saved["stamps"] {
    const ofAll = (stamps: Stamps): Saved["stamps"] => paths.map((path) => stamps.of(path || ".") ?? null);
    return withStamps(this.repository, ofAll, paths.length, this.#startedAt);
  }
}

function isSaved(value: unknown): value is Saved {
  return isFields(value) && Array.isArray(value.paths) && value.paths.every((path) => typeof path === "string") &&
    Array.isArray(value.stamps) && Array.isArray(value.files) &&
    value.files.every((file) => typeof file?.path === "string" && typeof file.bundlePath === "string");
}
