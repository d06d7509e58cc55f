import { errnoOf, messageOf } from "../../domain/common/errors.ts";
import { sha256 } from "../../domain/common/hash.ts";
import { own } from "../../domain/common/values.ts";
import { decodeLeniently } from "../../domain/files/decode.ts";
import { ifPresent } from "../files/disk_reader.ts";
import type { Stamp } from "../files/stamp.ts";

/** What is kept of a file. Short, as there may be thousands. */
export type FileState = [stamp: Stamp, hash: string, isEntry: boolean];

export const MISSING: FileState = [0, "missing", false];
const UNREADABLE = "unreadable: ";
/** The clock that dates files may lag by this much. */
const TICK_MS = 10;

/** The content hashes of files, each looked at once, and read only if its size, times or inode have changed. */
export class FileStates {
  /** By the same keys as `known`. */
  readonly current: Record<string, FileState> = {};
  /** Whether `current` says anything that `known` did not. */
  changed = false;
  readonly #madeAt = Date.now();

  constructor(
    private readonly known: Record<string, FileState>,
    private readonly pathOf: (key: string) => string,
    private readonly stampOf: (key: string) => Stamp | undefined,
    private readonly isEntry: (text: string) => boolean,
  ) {}

  /** Looks at the files that have not been seen yet. */
  async look(keys: Iterable<string>): Promise<void> {
    for (const key of keys) {
      if (Object.hasOwn(this.current, key)) continue;
      const before = own(this.known, key);
      const examined = this.#examine(key, before);
      // Awaiting each of thousands of unchanged files would take as long as looking at them.
      const state = examined instanceof Promise ? await examined : examined;
      this.changed ||= state !== before && state.join() !== before?.join();
      this.current[key] ??= state;
    }
  }

  /** Of a file that has been looked at. */
  isUnchanged(key: string): boolean {
    return this.current[key][1] === own(this.known, key)?.[1];
  }

  /**
   * Whether a file that has been looked at may have held something else at any time since these states were made. Its
   * hash would not tell, if it has been changed back.
   */
  wasDisturbed(key: string): boolean {
    const state = this.current[key];
    if (state === MISSING || whyUnreadable(state)) return false;
    const info = ifPresent(() => Deno.statSync(this.pathOf(key)));
    const isSince = (time: Date | null): boolean =>
      Number(time) >= this.#madeAt - TICK_MS && Number(time) <= Date.now();
    return !info || this.stampOf(key) !== state[0] || isSince(info.mtime) || isSince(info.ctime);
  }

  #examine(key: string, before: FileState | undefined): FileState | Promise<FileState> {
    try {
      const stamp = this.stampOf(key);
      if (stamp === undefined) return MISSING;
      if (stamp && stamp === before?.[0]) return before;
      const bytes = Deno.readFileSync(this.pathOf(key));
      const isEntry = this.isEntry(decodeLeniently(bytes));
      return sha256(bytes).then((hash) => [stamp, hash, isEntry]);
    } catch (error) {
      if (!errnoOf(error)) throw error;
      return [0, UNREADABLE + messageOf(error), false];
    }
  }
}

export function whyUnreadable([, hash]: FileState): string | undefined {
  return hash.startsWith(UNREADABLE) ? hash.slice(UNREADABLE.length) : undefined;
}
