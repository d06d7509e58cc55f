// Code is loaded from a source in place. Its skills are copied, since agents look only in their own folders.
import { basename, join } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { warn } from "../../domain/common/log.ts";
import type { FileReader } from "../../domain/files/file_system.ts";
import { readDocument, readText } from "../../domain/files/parse.ts";
import { isInside } from "../../domain/files/paths.ts";
import type { Installer, Step } from "../../domain/installing/installer.ts";
import { isSkillCopy, SKILL_FOLDERS, skillFoldersOf } from "../../domain/installing/layout.ts";
import { isFolderName, type Source } from "../../domain/installing/sources_file.ts";
import { MANIFEST_FILE, toManifest } from "../../domain/packaging/manifest.ts";
import { SKILL_FILE, summariseSkill } from "../../domain/skills/skill.ts";
import { checksumOf, isTaken } from "./placement.ts";

/** One skill of a source. The paths of its members are relative to its folder. */
interface SourceSkill {
  name: string;
  extension: string;
  members: Step[];
}

/** The skills that the manifests in these folders list. What cannot be read is warned about. */
export function skillsIn(installer: Installer, roots: string[]): SourceSkill[] {
  const orWarn = (work: () => SourceSkill[]): SourceSkill[] => {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof SwampError)) throw error;
      warn(installer.observer, `Skipping skills: ${error.message}`);
      return [];
    }
  };
  return roots.flatMap((root) =>
    orWarn(() => {
      const file = join(root, MANIFEST_FILE);
      const document = readDocument(installer.files, file);
      if (!Object(document).skills) return [];
      const { name: extension, skills } = toManifest(document, file);
      return skills.flatMap((entry) => orWarn(() => [{ ...findSkill(installer, root, entry), extension }]));
    })
  );
}

/** The copies to make, with each skill's extension and each copy's checksum. A skill whose place is taken is left out. */
export async function skillsToCopy(installer: Installer, skills: SourceSkill[]) {
  const [steps, owners, checksums] = [[] as Step[], new Map<string, string>(), {} as Record<string, string>];
  for (const { name, extension, members } of skills) {
    const copies = skillFoldersOf(installer).map((home) => `${home}/${name}`);
    // All copies or none, since other programs go by its name alone.
    const taken = copies.find((path) => owners.has(name) || isTaken(installer, path) || isPulled(installer, path));
    if (taken) {
      warn(installer.observer, `The skill ${name} is not copied: ${taken} exists`);
      continue;
    }
    owners.set(name, extension);
    const checksum = await checksumOf(installer, members);
    for (const to of copies) {
      checksums[to] = checksum;
      steps.push(...members.map((member) => ({ ...member, path: `${to}/${member.path}` })));
    }
  }
  return { steps, owners: Object.fromEntries(owners), checksums };
}

/** The steps that delete a source's copies. A folder counts as one only while it holds just what was copied. */
export async function copiedSkills(installer: Installer, source: Source): Promise<Step[]> {
  const { files, root, observer } = installer;
  const steps: Step[] = [];
  const checksums = source.skillCopies ?? await presumedCopies(installer, source);
  for (const [path, checksum] of Object.entries(checksums)) {
    const folder = `${root}/${path}`;
    if (!isSkillCopy(path) || !files.kind(folder) || isPulled(installer, path)) continue;
    if (checksum === await checksumOf(installer, membersOf(files, folder))) steps.push({ path });
    else {
      const why = `it is not known to be a mere copy from ${source.path}, so it may be your work`;
      warn(observer, `${path} is left alone: ${why}. If it is not, delete it.`);
    }
  }
  return steps;
}

/** An entry that has only names leaves open where the copies went. Any tool's folder may have one, like the original. */
async function presumedCopies(installer: Installer, { path, installedSkills }: Source) {
  const { files, root } = installer;
  const checksums: Record<string, string> = {};
  if (!installedSkills?.length) return checksums;
  const skills = skillsIn(installer, (await installer.inspectSource(path)).map(({ root }) => root));
  for (const name of installedSkills) {
    const members = skills.find((skill) => skill.name === name)?.members ?? [];
    const isOriginal = (copy: string): boolean =>
      members.some(({ from }) => isInside(files.resolve(`${root}/${copy}`), files.resolve(`${from}`)));
    const copies = skillFoldersOf(installer, SKILL_FOLDERS).map((home) => `${home}/${name}`)
      .filter((copy) => !isOriginal(copy));
    const expected = members.length ? await checksumOf(installer, members) : "";
    for (const copy of copies) checksums[copy] = expected;
  }
  return checksums;
}

function isPulled(installer: Installer, path: string): boolean {
  return installer.lock().values().some(({ files }) => files?.includes(path));
}

function findSkill(installer: Installer, root: string, entry: string): Omit<SourceSkill, "extension"> {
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
  return { name: basename(folder), members: membersOf(files, folder) };
}

/** Symlinks are left out. */
function membersOf(files: FileReader, folder: string, path = ""): Step[] {
  return files.list(`${folder}/${path}`).flatMap(({ name, kind }) => {
    if (kind === "folder") return membersOf(files, folder, `${path}${name}/`);
    return kind === "file" ? { path: path + name, from: `${folder}/${path}${name}` } : [];
  });
}
