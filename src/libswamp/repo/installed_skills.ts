import { basename, join, resolve } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { warn } from "../../domain/common/log.ts";
import { compareText } from "../../domain/common/text.ts";
import { own, valueAt } from "../../domain/common/values.ts";
import { readDocument, readText } from "../../domain/files/parse.ts";
import { isInside } from "../../domain/files/paths.ts";
import type { Site } from "../../domain/installing/installer.ts";
import { isSkillCopy, SKILL_FOLDERS, skillFoldersOf, skillPrefix } from "../../domain/installing/layout.ts";
import { lockfileIn, readLock } from "../../domain/installing/lockfile.ts";
import { locateSource, readSources } from "../../domain/installing/sources_file.ts";
import { MANIFEST_FILE } from "../../domain/packaging/manifest.ts";
import { type ExtensionSkill, SKILL_FILE, summariseSkill } from "../../domain/skills/skill.ts";

export interface InstalledSkill extends ExtensionSkill {
  qualifiedName: string;
  /** Of one of its `SKILL.md`, relative to the repository. */
  path: string;
}

/** The skills of pulled extensions and of sources, each once. What cannot be read is left out, with a warning. */
export function installedSkills(site: Site): InstalledSkill[] {
  const { files, root, observer } = site;
  const orWarn = <T>(read: () => T): T | undefined => {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof SwampError)) throw error;
      return void warn(observer, `The list of skills is incomplete: ${error.message}`);
    }
  };
  const skills = new Map<string, InstalledSkill>();
  const see = (extension: string, folder: string): boolean => {
    const path = `${folder}/${SKILL_FILE}`;
    const file = join(root, path);
    const isOurs = [root, `${root}/.swamp`].some((top) => isInside(files.resolve(top), files.resolve(file)));
    const summary = isOurs && files.kind(file) && orWarn(() => summariseSkill(readText(files, file) ?? "", file));
    if (!summary) return false;
    const [installed, prefix] = [basename(folder), skillPrefix(extension)];
    const name = installed.startsWith(prefix) && installed !== summary.name
      ? installed.slice(prefix.length)
      : installed;
    const qualifiedName = `${extension}:${name}`;
    const skill = { name, description: summary.description, extension, qualifiedName, path };
    if (!skills.has(qualifiedName)) skills.set(qualifiedName, skill);
    return true;
  };

  const homes = [...new Set([...skillFoldersOf(site), ...SKILL_FOLDERS])];
  for (const [extension, entry] of orWarn(() => readLock(files, lockfileIn(site.extensionFolder("models")))) ?? []) {
    const copies = entry.files?.filter(isSkillCopy) ?? [];
    for (const home of homes) copies.filter((copy) => isInside(home, copy)).forEach((copy) => see(extension, copy));
  }
  for (const { path, installedSkills = [], skillOwners, skillCopies } of orWarn(() => readSources(files, root)) ?? []) {
    for (const name of installedSkills) {
      const extension = own(skillOwners, name) ?? orWarn(() => nameOfSource(site, path)) ?? path;
      homes.map((home) => `${home}/${name}`).some((copy) =>
        (!skillCopies || copy in skillCopies) && see(extension, copy)
      );
    }
  }
  return [...skills.values()].sort((a, b) => compareText(a.extension, b.extension) || compareText(a.name, b.name));
}

function nameOfSource({ files, root, env }: Site, written: string): string | undefined {
  const { base, path } = locateSource(files, root, written, (name) => own(env(), name));
  const name = valueAt(readDocument(files, resolve(base, path, MANIFEST_FILE)), ["name"]);
  return typeof name === "string" ? name : undefined;
}
