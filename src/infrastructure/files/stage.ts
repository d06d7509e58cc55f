// Makes small folders whole, by the C library. For thousands of them that takes half the time of Deno's calls.
import { Blanks } from "./blanks.ts";
import { entriesOf, ifPresent } from "./disk_reader.ts";
import { temporaryIn } from "./file_steps.ts";
import { cPath, type CString, cString, FROM_WORKING_FOLDER } from "./libc.ts";
import { fillFile, nativeWrites } from "./native_writes.ts";
import { mostOpenFiles } from "./open_files.ts";
import { parentOf } from "./write_boundary.ts";

/** By path in the folder, parents first. A path that ends in a slash is a folder. */
export type Contents = readonly (readonly [path: string, content?: string | Uint8Array])[];

/** So many without a rest are likely to go on long enough to pay for the start of a thread. */
const WORTH_A_THREAD = 500;
const FILES_TO_SPARE = 100;
const [SETS_GROUP, DEFAULT_ACL] = [0o2000, cString("system.posix_acl_default")];

/** Fills one folder after another below `parent`, to appear elsewhere in one step. All have the same paths inside. */
export class Stage {
  readonly #own: string;
  readonly #cPaths = new Map<string, CString[]>();
  #blanks?: Blanks;
  #placed = 0;
  /** Where the last folder went. What is made here is as if it had been made there. */
  #lastParent?: string;
  readonly #heritage?: string;

  constructor(private readonly parent: string) {
    this.#own = temporaryIn(parent);
    this.#heritage = heritageOf(parent);
  }

  /** Gives `false`, having changed nothing, if anything fails or `target` is more than an empty folder. */
  place(target: string, contents: Contents): boolean {
    const parent = parentOf(target);
    if (parent !== this.#lastParent) {
      if (this.#heritage === undefined || this.#heritage !== heritageOf(parent)) return false;
      this.#lastParent = parent;
    }
    if (++this.#placed === WORTH_A_THREAD && !this.#blanks && hasRoomForThread()) {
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
    this.#blanks = this.#lastParent = undefined;
    this.#placed = 0;
    this.#cPaths.clear();
  }

  #fill(folder: string, target: string, contents: Contents): boolean {
    const c = nativeWrites()!;
    let paths = this.#cPaths.get(folder);
    if (!paths) {
      this.#cPaths.set(
        folder,
        paths = [[""], ...contents].map(([path]) => cString(`${folder}/${path}`)),
      );
    }
    const make = (path: CString): boolean => folder !== this.#own || c.mkdirat(FROM_WORKING_FOLDER, path, 0o777) === 0;
    const isFilled = make(paths[0]) &&
      contents.every((one, index) =>
        one[1] === undefined ? make(paths[index + 1]) : fillFile(FROM_WORKING_FOLDER, paths[index + 1], one[1])
      );
    return isFilled && c.renameat(FROM_WORKING_FOLDER, paths[0], FROM_WORKING_FOLDER, cPath(target)) === 0;
  }
}

/** What a folder hands down to what is made in it; `undefined` if it has an access list to hand down, or is absent. */
function heritageOf(folder: string): string | undefined {
  const info = ifPresent(() => Deno.statSync(folder));
  if (!info || nativeWrites()!.getxattr(cPath(folder), DEFAULT_ACL, null, 0) > 0) return undefined;
  return `${info.dev} ${(info.mode ?? 0) & SETS_GROUP ? info.gid : ""}`;
}

/** Deno cannot start a thread without descriptors, and then ends the process. */
function hasRoomForThread(): boolean {
  return navigator.hardwareConcurrency > 1 && mostOpenFiles() - entriesOf("/proc/self/fd").length >= FILES_TO_SPARE;
}
