import { memoize } from "../../domain/common/values.ts";
import type { ExtensionFile } from "../../domain/extensions/loader.ts";
import type { FileReader } from "../../domain/files/file_system.ts";
import { ancestors } from "../../domain/files/paths.ts";

const NAMES = ["deno.json", "deno.jsonc", "package.json", ".npmrc"];

/** Gives the files that may say how an entry file's imports resolve, nearest first. Each folder is looked at once. */
export function projectFileFinder(files: FileReader): (file: ExtensionFile) => string[] {
  const inFolder = memoize((folder: string) =>
    NAMES.map((name) => `${folder}/${name}`).filter((path) => files.kind(path))
  );
  const below = memoize((root: string) => memoize((folder: string) => ancestors(folder, root).flatMap(inFolder)));
  return ({ path, root }) => below(root)(path.slice(0, path.lastIndexOf("/")));
}
