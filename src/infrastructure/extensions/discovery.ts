import { basename, dirname, join } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import type { Kind } from "../../domain/extensions/kinds.ts";
import type { ExtensionFile } from "../../domain/extensions/loader.ts";
import type { FileReader } from "../../domain/files/file_system.ts";
import { isInside, walkFiles } from "../../domain/files/paths.ts";
import { diskReader } from "../files/disk_reader.ts";
import type { PulledExtension } from "./lockfile.ts";
import { sourceFolders } from "./sources.ts";

/** A file that may be an entry file, or a folder that could not be read. */
export interface Candidate extends ExtensionFile {
  unreadable?: string;
}

export interface Places {
  repository: string;
  localFolder: string;
  pulled: Map<string, PulledExtension>;
  warn(text: string): void;
}

/** A folder in which a kind's files are looked for. */
export interface SearchPlace extends Omit<ExtensionFile, "path"> {
  loose?: boolean;
}

const NEVER_ENTERED = ["node_modules", ".git", ".swamp"];
const NOT_ENTERED_IN_LOOSE_SOURCE = ["dist", "build", "target"];
const LOOSE_SOURCE_DEPTH = 4;

/** In order of priority: local, then from sources, then pulled. */
export async function searchPlaces(
  kind: Kind,
  { repository, localFolder, pulled, warn }: Places,
): Promise<SearchPlace[]> {
  const sources = await sourceFolders(repository, kind, warn);
  const localRoot = isInside(repository, localFolder) ? repository : dirname(dirname(localFolder));
  return [
    { kind: kind.name, from: "local", folder: localFolder, root: localRoot },
    ...sources.map((source): SearchPlace => ({ kind: kind.name, from: "source", ...source })),
    ...Array.from(pulled, ([name, { folder }]): SearchPlace => (
      { kind: kind.name, from: "pulled", folder: join(folder, kind.folder), root: folder, pulled: name }
    )),
  ];
}

/** The candidates in these places, in their order. */
export function discover(places: SearchPlace[], files: FileReader): Candidate[] {
  const seen = new Set<string>();
  return places.flatMap((place) => search(place, files)).filter(({ path }) => !seen.has(path) && seen.add(path));
}

/** A reader for which a folder that cannot be listed is empty. */
export function forgivingReader(
  onUnreadable: (folder: string, reason: string) => void,
  files: FileReader = diskReader,
): FileReader {
  return {
    ...files,
    list(folder) {
      try {
        return files.list(folder);
      } catch (error) {
        if (!(error instanceof SwampError)) throw error;
        onUnreadable(folder, error.message);
        return [];
      }
    },
  };
}

/** Whether extensions are looked for in a folder this far below that of their kind. */
export function isSearched(folder: string, depth: number, loose: boolean): boolean {
  const name = basename(folder);
  if (name.startsWith("_") || NEVER_ENTERED.includes(name)) return false;
  return !loose || (depth <= LOOSE_SOURCE_DEPTH && !NOT_ENTERED_IN_LOOSE_SOURCE.includes(name));
}

/** Most repositories lack most kinds. A walk takes exceptions to find that out, and would not tell a shortcut of it. */
function isLacking(folder: string, files: FileReader): boolean {
  try {
    return !files.kind(folder);
  } catch (error) {
    // The walk will meet it too, and name it.
    if (error instanceof SwampError) return false;
    throw error;
  }
}

function search({ loose = false, ...place }: SearchPlace, reader: FileReader): Candidate[] {
  if (isLacking(place.folder, reader)) return [];
  const unreadable: Candidate[] = [];
  const forgiving = forgivingReader((path, reason) => unreadable.push({ ...place, path, unreadable: reason }), reader);
  const enter = (folder: string, depth: number): boolean => isSearched(folder, depth, loose);
  const files = walkFiles(forgiving, place.folder, { enter, followLinks: true })
    .filter((path) =>
      path.endsWith(".ts") && !path.endsWith(".d.ts") && (place.from === "pulled" || !path.endsWith("_test.ts"))
    );
  return [...files.map((path) => ({ ...place, path })), ...unreadable];
}

/** A pulled skill is copied to each tool's own folder, and the lockfile lists the copies. */
export function installedDocuments(kind: Kind, repository: string, pulled: Map<string, PulledExtension>): Candidate[] {
  return Array.from(pulled).flatMap(([name, { files }]) =>
    files.map((file) => join(repository, file))
      .filter((copy) => basename(dirname(copy)) === kind.folder && isInside(repository, copy))
      .map((copy): Candidate => ({
        kind: kind.name,
        from: "pulled",
        pulled: name,
        root: copy,
        folder: dirname(copy),
        path: join(copy, "SKILL.md"),
      }))
  );
}
