import { dirname, join, resolve } from "pathe";
import { KINDS } from "../extensions/kinds.ts";
import type { FileReader } from "../files/file_system.ts";
import { readDocument, readText } from "../files/parse.ts";
import { conform, FILLED_TEXT, listOf, mapOf, record, TEXT, textWhere } from "../schemas/shapes.ts";

export const SOURCES_FILE = ".swamp-sources.yaml";

/** What a source can provide. */
export const SOURCE_KINDS = [
  ...Object.values(KINDS).filter(({ form }) => form === "code").map(({ folder }) => folder),
  "workflows",
];

/** A folder, or a glob of folders, whose extensions are loaded where they are. */
export interface Source {
  /** As the user typed it. */
  path: string;
  only?: string[];
  /** The skills that were copied from it, by name. */
  installedSkills?: string[];
  /** For a glob, which has no one manifest: the extension that each of those came from. */
  skillOwners?: Record<string, string>;
  /** The checksum of each copy, by its folder. Entries of older releases and other programs lack it. */
  skillCopies?: Record<string, string>;
}

export function isFolderName(text: string): boolean {
  return !/^\.*$|[/\\\0]/.test(text);
}

const SOURCE = record({ path: FILLED_TEXT }, {
  only: listOf({ enum: SOURCE_KINDS }),
  installedSkills: listOf(textWhere(isFolderName, "must be the name of a skill")),
  skillOwners: mapOf(TEXT),
  skillCopies: mapOf(TEXT),
});
const SOURCES = record({}, { sources: { ...listOf(SOURCE), type: ["array", "null"] } });

/** @throws SwampError if the file is malformed. */
export function readSources(files: FileReader, repository: string): Source[] {
  const file = join(repository, SOURCES_FILE);
  const document = readDocument(files, file) ?? {};
  return conform<{ sources?: Source[] | null }>(SOURCES, document, "list of sources", file).sources ?? [];
}

export function isGlob(path: string): boolean {
  return /[*?]|(?<!\$)\{/.test(path);
}

/** A source's path with `~` and variables filled in, and the folder that it is relative to. */
export function locateSource(
  files: FileReader,
  repository: string,
  written: string,
  variable: (name: string) => string | undefined,
): { base: string; path: string } {
  const path = written.replace(/^~(?=\/|$)/, "$HOME")
    .replace(/\$(\w+)|\$\{(\w+)\}/g, (whole, bare, braced) => variable(bare ?? braced) ?? whole);
  // In a linked git work tree, `.git` is a file that points below the main one's `.git/worktrees`.
  const link = join(repository, ".git");
  const target = files.kind(link) === "file" ? readText(files, link) : undefined;
  const common = /^gitdir: (.*)\/worktrees\/[^/]+$/m.exec(target ?? "")?.[1];
  return { base: common ? dirname(resolve(repository, common)) : repository, path };
}
