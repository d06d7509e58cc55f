import { dirname, relative } from "pathe";
import type { FileReader } from "./file_system.ts";

/** Whether `path` is `folder` or lies below it. Both are absolute and normalised. */
export function isInside(folder: string, path: string): boolean {
  return path.startsWith(folder) &&
    (path.length === folder.length || path[folder.length] === "/" || folder.endsWith("/"));
}

/** The folder and those above it, up to `top` or, if it is not below that, to the root of the file system. */
export function ancestors(folder: string, top = "/"): string[] {
  const parent = dirname(folder);
  return folder === top || parent === folder ? [folder] : [folder, ...ancestors(parent, top)];
}

export interface Walk {
  /** Whether to go into a folder; `depth` is 1 for one directly below the start. */
  enter?(path: string, depth: number): boolean;
  /** Go into linked folders too, each once. Otherwise a symlink is listed like a file. */
  followLinks?: boolean;
}

/** The paths of the files at any depth below a folder, in order of path. A missing folder has none. */
export function walkFiles(files: FileReader, start: string, { enter, followLinks }: Walk = {}): string[] {
  const found: string[] = [];
  const visited = new Set<string>();
  const links: [path: string, real: string, depth: number][] = [];
  const visit = (folder: string, real: string, depth: number): void => {
    if (visited.has(real) || (depth > 0 && enter?.(folder, depth) === false)) return;
    visited.add(real);
    for (const { name, kind } of files.list(folder)) {
      const path = `${folder}/${name}`;
      if (kind === "folder") visit(path, `${real}/${name}`, depth + 1);
      else if (kind === "symlink" && followLinks && files.kind(path) === "folder") {
        const target = files.resolve(path);
        if (!isInside(target, real)) links.push([path, target, depth + 1]);
      } else found.push(path);
    }
  };
  visit(start, followLinks ? files.resolve(start) : start, 0);
  // Links come last, so that a folder that can be reached both ways is listed under its own name.
  for (const link of links) visit(...link);
  return found.sort();
}

/** A path for a message: relative to the folder if it lies inside, else as it is. */
export function shownPath(folder: string, path: string): string {
  return isInside(folder, path) ? relativePath(folder, path) : path;
}

/** The library's `relative`, but for a path that plainly lies inside, where that takes as long as reading a file. */
export function relativePath(folder: string, path: string): string {
  const isPlain = path.startsWith(`${folder}/`) && !/\\|\/\.{0,2}(\/|$)/.test(path);
  return isPlain ? path.slice(folder.length + 1) : relative(folder, path);
}
