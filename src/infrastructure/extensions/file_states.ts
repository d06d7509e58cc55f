import { errnoOf, messageOf } from "../../domain/common/errors.ts";
import { sha256 } from "../../domain/common/hash.ts";
import { own } from "../../domain/common/values.ts";
import { ifPresent } from "../files/disk_reader.ts";

/** What is kept of a file. The signature is `""` if it cannot be trusted. Short, as there may be thousands. */
export type FileState = [signature: string, hash: string, isEntry: boolean];

const MISSING: FileState = ["", "missing", false];
const UNREADABLE = "unreadable: ";

/** The content hashes of files, each looked at once, and read only if its size, times or inode have changed. */
export class FileStates {
  /** By the same keys as `known`. */
  readonly current: Record<string, FileState> = {};
  /** Whether `current` says anything that `known` did not. */
  changed = false;

  constructor(
    private readonly known: Record<string, FileState>,
    private readonly pathOf: (key: string) => string,
    private readonly isEntry: (text: string) => boolean,
  ) {}

  async look(key: string): Promise<FileState> {
    const seen = own(this.current, key);
    if (seen) return seen;
    const before = own(this.known, key);
    const state = await this.#examine(this.pathOf(key), before);
    this.changed ||= state !== before && state.join() !== before?.join();
    return this.current[key] = state;
  }

  async isUnchanged(key: string): Promise<boolean> {
    return (await this.look(key))[1] === own(this.known, key)?.[1];
  }

  async #examine(path: string, before: FileState | undefined): Promise<FileState> {
    try {
      const info = ifPresent(() => Deno.statSync(path));
      if (!info) return MISSING;
      const [modified, changed] = [Number(info.mtime), Number(info.ctime)];
      const signature = `${info.size}:${modified}:${changed}:${info.ino}`;
      if (signature === before?.[0]) return before;
      // A file that changed within the clock's last tick could change again and look the same.
      const settled = Date.now() - changed > (changed % 1000 ? 50 : 2500);
      const bytes = Deno.readFileSync(path);
      const encoding = bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8";
      return [settled ? signature : "", await sha256(bytes), this.isEntry(new TextDecoder(encoding).decode(bytes))];
    } catch (error) {
      if (!errnoOf(error)) throw error;
      return ["", UNREADABLE + messageOf(error), false];
    }
  }
}

export function whyUnreadable([, hash]: FileState): string | undefined {
  return hash.startsWith(UNREADABLE) ? hash.slice(UNREADABLE.length) : undefined;
}
