import { walkFiles } from "../../domain/files/paths.ts";
import { forgivingReader } from "./discovery.ts";

/** How the paths begin and end that an import with a computed name may stand for. The bundler takes in every one. */
export type Pattern = [start: string, end: string];

export function filesMatching([start, end]: Pattern): string[] {
  const enter = (folder: string): boolean => folder.startsWith(start) && !/\/\.(git|swamp)$/.test(folder);
  // The bundler passes over a folder that it cannot read, too.
  return walkFiles(forgivingReader(() => {}), start.slice(0, start.lastIndexOf("/")), { enter, followLinks: true })
    .filter((path) => path.startsWith(start) && path.endsWith(end));
}
