// Where the parts of a pulled extension go. Paths are relative to the repository.
import { basename, dirname } from "pathe";
import { fnv1a } from "../common/hash.ts";
import { KINDS } from "../extensions/kinds.ts";
import type { FileReader } from "../files/file_system.ts";
import { MANIFEST_FILE } from "../packaging/manifest.ts";
import type { RepoConfig } from "../repo/config.ts";
import { enrolledTools, placesOf, TOOLS } from "../repo/tools.ts";
import { PULLED_FOLDER } from "./lockfile.ts";

export const CODE_KINDS = Object.values(KINDS).filter(({ form }) => form === "code");

/** What an extension's own folder holds. Anything else there may be an extension whose name goes on from this one's. */
export const OWN_PARTS = [...CODE_KINDS.map(({ folder }) => folder), "workflows", "files", MANIFEST_FILE];

const SKILLS_OF_NO_TOOL = `${PULLED_FOLDER}/skills`;

/** Every folder that may hold skills of extensions. */
export const SKILL_FOLDERS = [
  ...new Set(Object.values(TOOLS).map(({ extensionSkills }) => extensionSkills)),
  SKILLS_OF_NO_TOOL,
];

export function folderOf(name: string): string {
  return `${PULLED_FOLDER}/${name}`;
}

/** Where a file of the archive goes; `undefined` for a skill's, and for one that is no part of an extension. */
export function destinationOf(name: string, member: string): string | undefined {
  const [part, ...rest] = member.split("/");
  if (!rest.length || part === MANIFEST_FILE) return member === MANIFEST_FILE ? `${folderOf(name)}/${part}` : undefined;
  if (OWN_PARTS.includes(part)) return `${folderOf(name)}/${member}`;
  const kind = CODE_KINDS.find(({ cache }) => cache === part);
  return kind && `.swamp/${part}/${fnv1a(`${folderOf(name)}/${kind.folder}`)}/${rest.join("/")}`;
}

export function isBundle(path: string): boolean {
  return CODE_KINDS.some(({ cache }) => path.startsWith(`.swamp/${cache}/`));
}

/** Whether it lies where extensions were put before each had a folder of its own. */
export function isOfOldLayout(path: string): boolean {
  const [, part] = /^(?:extensions|\.swamp\/pulled-extensions)\/([^/]+)\/./.exec(path) ?? [];
  return OWN_PARTS.includes(part);
}

/** Whether it is the folder of one skill. */
export function isSkillCopy(path: string): boolean {
  return SKILL_FOLDERS.includes(dirname(path)) && !/^\.*$/.test(basename(path));
}

/** The skills folders of the enrolled tools, after any `others`. One that is a link to another counts once. */
export function skillFoldersOf(
  site: { files: FileReader; root: string; config: RepoConfig },
  others: string[] = [],
): string[] {
  const enrolled = placesOf(enrolledTools(site.config)).map(({ extensionSkills }) => extensionSkills);
  const folders = [...others, ...enrolled.length ? enrolled : [SKILLS_OF_NO_TOOL]];
  const byPlace = Map.groupBy(folders, (folder) => site.files.resolve(`${site.root}/${folder}`));
  return Array.from(byPlace.values(), ([first]) => first);
}

/** What stands before a skill's name where another has its folder: `acme-tracker-`. */
export function skillPrefix(extension: string): string {
  return `${extension.slice(1).replaceAll("/", "-")}-`;
}
