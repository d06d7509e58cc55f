// Code is loaded from a source in place. Its skills are copied, since agents look only in their own folders.
import { basename, join } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { warn } from "../../domain/common/log.ts";
import { readDocument, readText } from "../../domain/files/parse.ts";
import type { Installer, Step } from "../../domain/installing/installer.ts";
import { SKILL_FOLDERS, skillFoldersOf } from "../../domain/installing/layout.ts";
import { isFolderName, type Source } from "../../domain/installing/sources_file.ts";
import { MANIFEST_FILE, toManifest } from "../../domain/packaging/manifest.ts";
import { SKILL_FILE, summariseSkill } from "../../domain/skills/skill.ts";
import { isTaken } from "./placement.ts";

/** The copies to make from these folders, and each skill's extension. What cannot be copied is warned about. */
export function skillsToCopy(installer: Installer, roots: string[]): { steps: Step[]; owners: Record<string, string> } {
  const { files, observer } = installer;
  const orWarn = (work: () => void): void => {
    try {
      work();
    } catch (error) {
      if (!(error instanceof SwampError)) throw error;
      warn(observer, `Skipping skills: ${error.message}`);
    }
  };
  const [steps, owners] = [[] as Step[], new Map<string, string>()];
  const copy = (root: string, entry: string, extension: string): void => {
    const { name, members } = findSkill(installer, root, entry);
    const copies = skillFoldersOf(installer).map((home) => `${home}/${name}`);
    // All copies or none, since only its name is recorded for `source rm` to go by.
    const taken = copies.find((path) => owners.has(name) || isTaken(installer, path) || isPulled(installer, path));
    if (taken) return warn(observer, `The skill ${name} is not copied: ${taken} exists`);
    owners.set(name, extension);
    steps.push(...copies.flatMap((to) => members.map((member) => ({ ...member, path: `${to}/${member.path}` }))));
  };
  for (const root of roots) {
    const file = join(root, MANIFEST_FILE);
    orWarn(() => {
      const document = readDocument(files, file);
      if (!Object(document).skills) return;
      const { name, skills } = toManifest(document, file);
      for (const entry of skills) orWarn(() => copy(root, entry, name));
    });
  }
  return { steps, owners: Object.fromEntries(owners) };
}

/** The steps that delete a source's copies. */
export function copiedSkills(installer: Installer, { installedSkills = [] }: Source): Step[] {
  return skillFoldersOf(installer).flatMap((home) => installedSkills.map((name) => ({ path: `${home}/${name}` })))
    .filter(({ path }) => !isPulled(installer, path));
}

function isPulled(installer: Installer, path: string): boolean {
  return installer.lock().values().some(({ files }) => files?.includes(path));
}

/** The paths of its members are relative to the skill's folder. Symlinks are left out. */
function findSkill(installer: Installer, root: string, entry: string): { name: string; members: Step[] } {
  const { files } = installer;
  if (entry.endsWith(".md")) {
    const from = join(root, entry);
    if (!files.kind(from)) throw new SwampError("not_found", `${from} is missing`);
    const { name } = summariseSkill(readText(files, from) ?? "", from);
    if (isFolderName(name)) return { name, members: [{ path: SKILL_FILE, from }] };
    throw new SwampError("invalid_file", `"${name}" cannot name a folder`, { place: { file: from } });
  }
  const places = [...skillFoldersOf(installer), ...SKILL_FOLDERS].map((home) => join(root, home, entry));
  const folder = places.find((place) => files.kind(join(place, SKILL_FILE)) && isFolderName(basename(place)));
  if (!folder) throw new SwampError("not_found", `${join(places[0], SKILL_FILE)} is missing`);
  const below = (path: string): Step[] =>
    files.list(`${folder}/${path}`).flatMap(({ name, kind }) => {
      if (kind === "folder") return below(`${path}${name}/`);
      return kind === "file" ? { path: path + name, from: `${folder}/${path}${name}` } : [];
    });
  return { name: basename(folder), members: below("") };
}
