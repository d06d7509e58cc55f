// Makes small folders whole, by the C library. For thousands of them that takes half the time of Deno's calls.
import { Blanks } from "./blanks.ts";
import { ifPresent } from "./disk_reader.ts";
import { cPath } from "./libc.ts";
import { constantPath, type CPath, fillFile, FROM_WORKING_FOLDER, nativeWrites } from "./native_writes.ts";
import { parentOf } from "./write_boundary.ts";

/** By path in the folder, parents first. A path that ends in a slash is a folder. */
export type Contents = readonly (readonly [path: string, content?: string | Uint8Array])[];

/** So many in one folder, one after another, are likely to go on long enough to pay for the start of a thread. */
const WORTH_A_THREAD = 500;

/** Fills one folder after another below `parent`, to appear elsewhere in one step. All have the same paths inside. */
export class Stage {
  readonly #own: string;
  readonly #cPaths = new Map<string, CPath[]>();
  #blanks?: Blanks;
  #placed = 0;
  #lastParent?: string;

  constructor(private readonly parent: string) {
    this.#own = temporaryIn(parent);
  }

  /** Gives `false`, having changed nothing, if anything fails or `target` is more than an empty folder. */
  place(target: string, contents: Contents): boolean {
    if (parentOf(target) !== this.#lastParent) this.#placed = 0;
    this.#lastParent = parentOf(target);
    if (++this.#placed === WORTH_A_THREAD && !this.#blanks && navigator.hardwareConcurrency > 1) {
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
    const c = nativeWrites()!;
    let paths = this.#cPaths.get(folder);
    if (!paths) {
      this.#cPaths.set(
        folder,
        paths = [[""], ...contents].map(([path]) => constantPath(`${folder}/${path}`)),
      );
    }
    const make = (path: CPath): boolean => folder !== this.#own || c.mkdirat(FROM_WORKING_FOLDER, path, 0o777) === 0;
    const isFilled = make(paths[0]) &&
      contents.every((one, index) =>
        one[1] === undefined ? make(paths[index + 1]) : fillFile(FROM_WORKING_FOLDER, paths[index + 1], one[1])
      );
    return isFilled && c.renameat(FROM_WORKING_FOLDER, paths[0], FROM_WORKING_FOLDER, cPath(target)) === 0;
  }
}

export function temporaryIn(folder: string): string {
  return `${folder}/.swamp-${crypto.randomUUID()}.tmp`;
}
