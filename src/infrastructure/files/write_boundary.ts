import { join, resolve } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { memoize } from "../../domain/common/values.ts";
import { isInside } from "../../domain/files/paths.ts";
import { diskReader } from "./disk_reader.ts";
import { glance } from "./libc.ts";

/** Says where a path really leads, and refuses one that leaves `root`, or the folder of ours in which it starts. */
export class WriteBoundary {
  /** A datastore's folder, which is a boundary like `.swamp`. */
  store?: string;
  /** Where the folders that we met since `forget` really are, which spares resolving them for each file. */
  readonly #realFolders = new Map<string, string>();
  readonly #realBoundary = memoize(diskReader.resolve);

  constructor(private readonly root: string, private readonly ours: string = join(root, ".swamp")) {}

  /** The folder of ours that has the path. A datastore may lie around the repository, whose files stay the user's. */
  ownFolder(path: string): string | undefined {
    const { store, root, ours } = this;
    if (store && isInside(store, path) && !(isInside(store, root) && isInside(root, path))) return store;
    return isInside(ours, path) ? ours : undefined;
  }

  /** The real place of the folder in which data is kept. */
  realStore(): string {
    return this.#realBoundary(this.store ?? this.ours);
  }

  /** The path made absolute, and the real place that it stands for. @throws SwampError if that is outside. */
  locate(given: string, followLast: boolean): { path: string; target: string } {
    const path = /^[^/]|\/\.{0,2}(\/|$)/.test(given) ? resolve(this.root, given) : given;
    const boundary = this.#realBoundary(this.ownFolder(given) ?? this.ownFolder(path) ?? this.root);
    const target = followLast ? diskReader.resolve(path) : this.#inRealParent(path);
    if (!isInside(boundary, target)) throw escapes(path, target, boundary);
    return { path, target };
  }

  /** Notes a folder that was just made, and so is no symlink. */
  remember(folder: string, real: string): void {
    this.#realFolders.set(folder, real).set(parentOf(folder), parentOf(real));
  }

  forget(): void {
    this.#realFolders.clear();
  }

  #inRealParent(path: string): string {
    const parent = parentOf(path);
    const real = this.#realFolders.get(parent) ?? this.#realFolder(parent);
    return (real === "/" ? "" : real) + path.slice(path.lastIndexOf("/"));
  }

  #realFolder(folder: string): string {
    const seen = folder === "/" ? undefined : glance(folder);
    if (seen !== "folder" && seen !== "absent") return diskReader.resolve(folder);
    const real = this.#inRealParent(folder);
    if (seen === "folder") this.#realFolders.set(folder, real);
    return real;
  }
}

/** For a stricter boundary than a writer's. @throws SwampError unless `path`, with all symlinks resolved, is in it. */
export function assertInside(folder: string, path: string): void {
  const [boundary, target] = [folder, path].map(diskReader.resolve);
  if (!isInside(boundary, target)) throw escapes(path, target, boundary);
}

function escapes(path: string, target: string, boundary: string): SwampError {
  const message = `Refusing to write ${path}: it leads to ${target}, which is outside ${boundary}`;
  return new SwampError("unsafe_path", message, { hint: "Replace the symlink on that path by a real folder or file." });
}

/** For a path that is absolute and normalised already. The library would normalise it again, dozens of times a write. */
export function parentOf(path: string): string {
  return path.slice(0, path.lastIndexOf("/")) || "/";
}
