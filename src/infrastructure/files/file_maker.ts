import { errnoOf } from "../../domain/common/errors.ts";
import { encodeText } from "../../domain/common/text.ts";
import { ancestors } from "../../domain/files/paths.ts";
import { diskReader, ifPresent } from "./disk_reader.ts";
import { temporaryIn } from "./file_steps.ts";
import { quickCreate, quickFolder } from "./native_writes.ts";
import { syncNow } from "./sync.ts";
import { parentOf } from "./write_boundary.ts";

/** Makes files, and the folders that they lack, at real paths which a `SafeWriter` has checked. */
export class FileMaker {
  /** `onFolder` hears of each folder that is made. */
  constructor(private readonly onFolder: (path: string) => void) {}

  /** A file is given a `mode` where it is too precious for a power cut to leave it empty, so it is synced first. */
  viaTemporary(
    target: string,
    content: string | Uint8Array,
    mode: number | undefined,
    place: (temporary: string) => void,
  ): void {
    const temporary = temporaryIn(parentOf(target));
    try {
      if (mode !== undefined || !this.#createQuickly(temporary, content)) {
        const bytes = typeof content === "string" ? encodeText(content) : content;
        this.withParent(target, () => Deno.writeFileSync(temporary, bytes, { createNew: true, mode }));
      }
      if (mode !== undefined) syncNow(temporary);
      place(temporary);
    } catch (error) {
      ifPresent(() => Deno.removeSync(temporary));
      throw error;
    }
  }

  #createQuickly(path: string, content: string | Uint8Array): boolean {
    if (quickCreate(path, content)) return true;
    // The first file of a model is its lock.
    if (!quickFolder(parentOf(path))) return false;
    this.onFolder(parentOf(path));
    return quickCreate(path, content);
  }

  /** Nearly always the parent is there, so it is made only after a first try. Another process may tidy it away again. */
  withParent(target: string, operation: () => void): void {
    for (let tries = 0;; tries++) {
      try {
        if (tries) this.makeFolders(parentOf(target));
        return operation();
      } catch (error) {
        if (errnoOf(error) !== "ENOENT" || tries === 5) throw error;
      }
    }
  }

  makeFolders(folder: string): void {
    const chain = ancestors(folder);
    const existing = chain.findIndex((path) => diskReader.kind(path));
    Deno.mkdirSync(folder, { recursive: true });
    for (const made of chain.slice(0, existing)) this.onFolder(made);
  }
}
