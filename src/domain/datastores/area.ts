import { isInside } from "../files/paths.ts";

/** One folder of runtime data, such as `outputs`: its place in `.swamp/`, and its place in the datastore. */
export class Area {
  constructor(
    readonly local: string,
    readonly shared: string = local,
    /** Whether the file of this name stays in `.swamp/`. A name is a path from the folder. */
    private readonly excludes?: (name: string) => boolean,
  ) {}

  /** The places that may hold files. */
  get roots(): string[] {
    return this.excludes ? [this.shared, this.local] : [this.shared];
  }

  rootOf(name: string): string {
    return this.excludes?.(name) ? this.local : this.shared;
  }

  path(name: string): string {
    return `${this.rootOf(name)}/${name}`;
  }

  nameOf(path: string): string {
    return path.slice((isInside(this.shared, path) ? this.shared : this.local).length + 1);
  }

  /** Whether a file lies where it is looked for. */
  holds(path: string): boolean {
    return !this.excludes || this.path(this.nameOf(path)) === path;
  }

  /** The files that `find` gives for each root, if they belong there. */
  gather(find: (root: string) => string[]): string[] {
    return this.excludes ? this.roots.flatMap(find).filter((path) => this.holds(path)) : find(this.shared);
  }
}
