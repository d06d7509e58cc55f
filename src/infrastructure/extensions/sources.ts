import { dirname, join, resolve } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { oneLine } from "../../domain/common/text.ts";
import { type Kind, KINDS } from "../../domain/extensions/kinds.ts";
import { readDocument, readText } from "../../domain/files/parse.ts";
import { MARKER_FILE, toRepoConfig } from "../../domain/repo/config.ts";
import { conform, FILLED_TEXT, listOf, record } from "../../domain/schemas/shapes.ts";
import { diskReader } from "../files/disk_reader.ts";

const SOURCES_FILE = ".swamp-sources.yaml";
const KIND_FOLDERS = [
  ...Object.values(KINDS).filter(({ form }) => form === "code").map(({ folder }) => folder),
  "workflows",
];
const SOURCES = record({}, {
  sources: {
    ...listOf(record({ path: FILLED_TEXT }, { only: listOf({ enum: KIND_FOLDERS }) })),
    type: ["array", "null"],
  },
});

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
  const file = join(repository, SOURCES_FILE);
  type Listed = { sources?: { path: string; only?: string[] }[] | null };
  const { sources } = conform<Listed>(SOURCES, readDocument(diskReader, file) ?? {}, "list of sources", file);
  const found: SourceFolder[] = [];
  for (const { path, only } of sources ?? []) {
    if (only && !only.includes(kind.folder)) continue;
    for (const root of await expand(path, mainWorkTree(repository))) {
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

function layoutOf(root: string, kind: Pick<Kind, "folder">): SourceFolder {
  const marker = join(root, MARKER_FILE);
  const config = toRepoConfig(readDocument(diskReader, marker), marker);
  const folderOf = (name: string): string => resolve(root, config[`${name}Dir`] ?? `extensions/${name}`);
  const loose = !KIND_FOLDERS.some((name) => diskReader.kind(folderOf(name)) === "folder");
  return { root, folder: loose ? root : folderOf(kind.folder), loose };
}

async function expand(written: string, base: string): Promise<string[]> {
  const path = written.replace(/^~(?=\/|$)/, "$HOME")
    .replace(/\$(\w+)|\$\{(\w+)\}/g, (whole, bare, braced) => Deno.env.get(bare ?? braced) ?? whole);
  if (!/[*?{]/.test(path)) return [resolve(base, path)];
  const { glob } = await import("tinyglobby");
  const matches = await glob(path, { cwd: base, absolute: true, onlyDirectories: true, expandDirectories: false });
  return matches.map((match) => resolve(match)).sort();
}

/** In a linked git work tree, `.git` is a file that points below the main one's `.git/worktrees`. */
function mainWorkTree(repository: string): string {
  const link = join(repository, ".git");
  const target = diskReader.kind(link) === "file" ? readText(diskReader, link) : undefined;
  const common = /^gitdir: (.*)\/worktrees\/[^/]+$/m.exec(target ?? "")?.[1];
  return common ? dirname(resolve(repository, common)) : repository;
}
