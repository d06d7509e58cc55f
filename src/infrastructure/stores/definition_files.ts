import { basename } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { memoize } from "../../domain/common/values.ts";
import { MEANT_AS_YAML, readText } from "../../domain/files/parse.ts";
import { walkFiles } from "../../domain/files/paths.ts";
import { diskReader, ifPresent } from "../files/disk_reader.ts";

/** A list is taken anew once it is this many times as old as taking it took. */
const LIFE_PER_COST = 20;

/**
 * The files below a folder of definitions at one moment. A workflow looks up a model for each of its steps, and would
 * otherwise walk thousands of files thousands of times.
 */
export class DefinitionFiles {
  /** The YAML files, and the linked folders that were not entered, for the reader to refuse. */
  readonly paths: string[];
  readonly #byFileName: Map<string, string[]>;
  readonly #folders = new Map<string, number | undefined>();
  readonly #takenAt = performance.now();
  #cost: number;

  constructor(base: string, mayEnter: (folder: string) => boolean) {
    const outside: string[] = [];
    const enter = (folder: string): boolean => {
      if (!mayEnter(folder)) return !outside.push(folder);
      this.#folders.set(folder, changedAt(folder));
      return true;
    };
    this.#folders.set(base, changedAt(base));
    const files = walkFiles(diskReader, base, { followLinks: true, enter }).filter((path) => MEANT_AS_YAML.test(path));
    this.paths = [...files, ...outside];
    this.#byFileName = Map.groupBy(files, (path) => basename(path));
    this.#cost = performance.now() - this.#takenAt;
  }

  /** The files that may define this name or id, the likeliest first. Parsing is what costs, so few should be. */
  *candidates(nameOrId: string): Generator<string> {
    yield* this.#byFileName.get(`${nameOrId}.yaml`) ?? [];
    // Any other name may be written with escapes.
    const word = /^[\w@/-]+$/.test(nameOrId) ? nameOrId : "";
    for (const path of this.paths) if (path.endsWith(".yaml") && this.#textOf(path).includes(word)) yield path;
  }

  /** Whether what is not among these files can be taken not to exist. An edit in place shows only once they are old. */
  isCurrent(): boolean {
    return this.#cost > 1 && performance.now() - this.#takenAt < this.#cost * LIFE_PER_COST &&
      this.#folders.entries().every(([folder, time]) => changedAt(folder) === time);
  }

  /** For a file that we made, after making sure that the list was current. */
  add(path: string): void {
    this.paths.push(path);
    this.#byFileName.set(basename(path), [...this.#byFileName.get(basename(path)) ?? [], path]);
    const folder = path.slice(0, path.lastIndexOf("/"));
    if (this.#folders.has(folder)) this.#folders.set(folder, changedAt(folder));
  }

  readonly #textOf = memoize((path: string): string => {
    const start = performance.now();
    try {
      return readText(diskReader, path) ?? "";
    } catch (error) {
      if (error instanceof SwampError) return "";
      throw error;
    } finally {
      this.#cost += performance.now() - start;
    }
  });
}

function changedAt(folder: string): number | undefined {
  return ifPresent(() => Deno.statSync(folder))?.mtime?.getTime();
}
