// Makes small folders whole, by the C library. For thousands of them that takes half the time of Deno's calls.
import { encodeText } from "../../domain/common/text.ts";
import { once } from "../../domain/common/values.ts";
import { Blanks } from "./blanks.ts";
import { ifPresent } from "./disk_reader.ts";
import { cPath, libc } from "./libc.ts";

/** By path in the folder, parents first. A path that ends in a slash is a folder. */
export type Contents = readonly (readonly [path: string, content?: Uint8Array])[];

const FROM_WORKING_FOLDER = -100;
/** Write only, made if need be, and closed on exec. */
const TO_WRITE = 0x1 | 0x40 | 0x80000;
/** A thread takes as long to start as a hundred folders to make. */
const WORTH_A_THREAD = 500;

const calls = once(() =>
  libc() && {
    close: libc()!.close,
    ...Deno.dlopen("libc.so.6", {
      mkdirat: { parameters: ["i32", "buffer", "u32"], result: "i32" },
      openat: { parameters: ["i32", "buffer", "i32", "u32"], result: "i32" },
      write: { parameters: ["i32", "buffer", "u32"], result: "i32" },
      renameat: { parameters: ["i32", "buffer", "i32", "buffer"], result: "i32" },
    }).symbols,
  }
);

/** Fills one folder after another below `parent`, to appear elsewhere in one step. All have the same paths inside. */
export class Stage {
  readonly #own: string;
  readonly #cPaths = new Map<string, Uint8Array<ArrayBuffer>[]>();
  #blanks?: Blanks;
  #placed = 0;

  constructor(private readonly parent: string) {
    this.#own = temporaryIn(parent);
  }

  /** Gives `false`, having changed nothing, if anything fails or `target` is more than an empty folder. */
  place(target: string, contents: Contents): boolean {
    if (!calls()) return false;
    if (++this.#placed === WORTH_A_THREAD && navigator.hardwareConcurrency > 1) {
      this.#blanks = new Blanks(temporaryIn(this.parent), contents.map(([path]) => path));
    }
    const isPlaced = this.#blanks?.take((blank) => this.#fill(blank, target, contents)) ??
      this.#fill(this.#own, target, contents);
    if (isPlaced) return true;
    this.rest();
    ifPresent(() => Deno.removeSync(this.#own, { recursive: true }));
    return false;
  }

  /** Leaves nothing behind until the next long series. */
  rest(): void {
    this.#blanks?.close();
    [this.#blanks, this.#placed] = [undefined, 0];
    this.#cPaths.clear();
  }

  #fill(folder: string, target: string, contents: Contents): boolean {
    const c = calls()!;
    let paths = this.#cPaths.get(folder);
    if (!paths) {
      this.#cPaths.set(
        folder,
        paths = [[""], ...contents].map(([path]) => encodeText(`${folder}/${path}\0`)),
      );
    }
    const make = (path: Uint8Array<ArrayBuffer>): boolean =>
      folder !== this.#own || c.mkdirat(FROM_WORKING_FOLDER, path, 0o777) === 0;
    const isFilled = make(paths[0]) && contents.every((one, index) => {
      const content = one[1];
      if (!content) return make(paths[index + 1]);
      const file = c.openat(FROM_WORKING_FOLDER, paths[index + 1], TO_WRITE, 0o666);
      if (file < 0) return false;
      const written = content.length && c.write(file, content as Uint8Array<ArrayBuffer>, content.length);
      return c.close(file) === 0 && written === content.length;
    });
    return isFilled && c.renameat(FROM_WORKING_FOLDER, paths[0], FROM_WORKING_FOLDER, cPath(target)) === 0;
  }
}

export function temporaryIn(folder: string): string {
  return `${folder}/.swamp-${crypto.randomUUID()}.tmp`;
}
