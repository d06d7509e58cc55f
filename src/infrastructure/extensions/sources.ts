import { join, resolve } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { oneLine } from "../../domain/common/text.ts";
import type { Kind } from "../../domain/extensions/kinds.ts";
import { readDocument } from "../../domain/files/parse.ts";
import { isGlob, locateSource, readSources, SOURCE_KINDS, SOURCES_FILE } from "../../domain/installing/sources_file.ts";
import { MARKER_FILE, toRepoConfig } from "../../domain/repo/config.ts";
import { diskReader } from "../files/disk_reader.ts";

export interface SourceFolder {
  root: string;
  folder: string;
  /** The source has no folder for each kind, so its own is searched, with more left out. */
  loose: boolean;
}

/**
 * The folders that `.swamp-sources.yaml` names for a kind, in order.
 * @throws SwampError if that file is malformed.
 */
export async function sourceFolders(
  repository: string,
  kind: Pick<Kind, "folder">,
  warn: (text: string) => void,
): Promise<SourceFolder[]> {
  const found: SourceFolder[] = [];
  for (const { path, only } of readSources(diskReader, repository)) {
    if (only && !only.includes(kind.folder)) continue;
    for (const root of await expandSource(repository, path)) {
      try {
        if (diskReader.kind(root) === "folder") found.push(layoutOf(root, kind));
        else warn(`${SOURCES_FILE}: the source ${path} is not a folder (looked at ${root})`);
      } catch (error) {
        if (!(error instanceof SwampError)) throw error;
        warn(`${SOURCES_FILE}: the source ${path} is not loaded: ${oneLine(error.message)}`);
      }
    }
  }
  return found;
}

export function layoutOf(root: string, kind: Pick<Kind, "folder">): SourceFolder {
  const marker = join(root, MARKER_FILE);
  const config = toRepoConfig(readDocument(diskReader, marker), marker);
  const folderOf = (name: string): string => resolve(root, config[`${name}Dir`] ?? `extensions/${name}`);
  const loose = !SOURCE_KINDS.some((name) => diskReader.kind(folderOf(name)) === "folder");
  return { root, folder: loose ? root : folderOf(kind.folder), loose };
}

/** The absolute paths that a source stands for. */
export async function expandSource(repository: string, written: string): Promise<string[]> {
  const { base, path } = locateSource(diskReader, repository, written, (name) => Deno.env.get(name));
  if (!isGlob(path)) return [resolve(base, path)];
  const { glob } = await import("tinyglobby");
  const matches = await glob(path, { cwd: base, absolute: true, onlyDirectories: true, expandDirectories: false });
  return matches.map((match) => resolve(match)).sort();
}
