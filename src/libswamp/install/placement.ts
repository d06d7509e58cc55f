// What installing one release would change. Nothing is changed here.
import { dirname, join, normalize } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { sha256 } from "../../domain/common/hash.ts";
import { isoTime } from "../../domain/common/iso_time.ts";
import { warn } from "../../domain/common/log.ts";
import { compareText, encodeText, listed } from "../../domain/common/text.ts";
import { defined } from "../../domain/common/values.ts";
import { readText } from "../../domain/files/parse.ts";
import type { Installer, Step } from "../../domain/installing/installer.ts";
import { destinationOf, folderOf, isSkillCopy, skillFoldersOf, skillPrefix } from "../../domain/installing/layout.ts";
import type { Lock, LockEntry } from "../../domain/installing/lockfile.ts";
import { Ownership } from "../../domain/installing/ownership.ts";
import { MANIFEST_FILE } from "../../domain/packaging/manifest.ts";
import type { Release } from "./releases.ts";

/** Part of the format: it counts in `filesChecksum`. */
const MANIFEST_HEAD = "# Read-only; regenerate via 'swamp extension pull'\n";

/** Paths are relative to the repository. */
export interface Placement {
  release: Release;
  steps: Step[];
  entry: LockEntry & { files: string[] };
  /** What is there and would be written over. */
  conflicts: string[];
  /** What is there of another version and would be deleted. */
  pruned: string[];
  skillFiles: string[];
}

/** @throws SwampError if a path is another extension's, or leads where no extension belongs. */
export async function placementOf(installer: Installer, release: Release, lock: Lock): Promise<Placement> {
  const { name, version, manifest, checksum, channel } = release;
  const ownership = new Ownership(installer, name, lock);
  const before = ownership.listed();
  const isThere = (path: string): boolean => Boolean(installer.files.kind(`${installer.root}/${path}`));
  const own = ownSteps(installer, release);
  for (const { path } of own) {
    const rival = ownership.rival(path);
    if (!rival && ownership.mayWrite(path)) continue;
    throw new SwampError("unsafe_path", `${name} cannot have ${path}: ${rival ?? "a symlink"} is in the way`, {
      hint: rival ? `Remove that first: swamp extension rm ${rival}` : "Replace the symlink by a real folder.",
    });
  }
  const skills = skillCopies(installer, release, ownership, before);
  const files = [...own.map(({ path }) => path), ...skills.keys()].sort();
  const kept = new Set(files);
  // An unlisted file among the sources would be loaded as if it had been vetted.
  const stale = [...new Set([...before, ...ownership.present()])].filter((path) => !kept.has(path) && isThere(path));
  const pruned = deletable(installer, name, ownership, stale);

  const previous = lock.get(name);
  const entry = defined({
    ...previous,
    version,
    pulledAt: (previous?.version === version && previous.pulledAt) || isoTime(),
    files,
    include: manifest.include.length ? manifest.include.map((path) => join(folderOf(name), "models", path)) : undefined,
    checksum,
    filesChecksum: await filesChecksum(installer, name, own),
    // The same archive from a mirror is no reason to change a committed file.
    serverUrl: (previous?.checksum === checksum && previous.serverUrl) || release.serverUrl,
    channel,
  });
  const skillSteps = [...skills.values()].flat();
  return {
    release,
    steps: [...[...pruned, ...skills.keys()].map((path) => ({ path })), ...skillSteps, ...own],
    entry,
    conflicts: files.filter(isThere),
    pruned,
    skillFiles: skillSteps.map(({ path }) => path),
  };
}

/** Those of the paths that the extension may delete. The rest are warned about. */
export function deletable({ observer }: Installer, name: string, ownership: Ownership, paths: string[]): string[] {
  const { yes = [], no = [] } = Object.groupBy(paths, (path) => ownership.mayDelete(path) ? "yes" : "no");
  if (no.length) warn(observer, `Left alone, as not ${name}'s to delete: ${listed(no, 10)}`);
  return yes;
}

/** The digest of those of the files that lie in the extension's own folder. */
export function filesChecksum(installer: Installer, name: string, files: Step[]): Promise<string> {
  return checksumOf(installer, files, `${folderOf(name)}/`);
}

/** The digest of the files below `prefix`, by their paths from there and their content. */
export async function checksumOf({ shelf }: Installer, files: Step[], prefix = ""): Promise<string> {
  let lines = "";
  for (const { path, from = "" } of files.toSorted((a, b) => compareText(a.path, b.path))) {
    if (!path.startsWith(prefix)) continue;
    const digest = await (typeof from === "string" ? shelf.checksumOf(from) : sha256(from));
    lines += `${path.slice(prefix.length)}\0${digest}\n`;
  }
  return await sha256(lines);
}

function ownSteps(installer: Installer, { name, folder, files, manifest }: Release): Step[] {
  const binaries = new Set(manifest.binaries.map((path) => normalize(`files/${path}`)));
  return files.flatMap(({ path: member }): Step[] => {
    const [path, from] = [destinationOf(name, member), `${folder}/${member}`];
    if (!path) return [];
    if (member !== MANIFEST_FILE) return [{ path, from, mode: binaries.has(member) ? 0o755 : undefined }];
    return [{ path, from: encodeText(MANIFEST_HEAD + readText(installer.files, from)), mode: 0o444 }];
  });
}

/** Where an extension with these paths is to have its skills: with the enrolled tools, and dropped ones that have them. */
export function skillHomes(installer: Installer, paths: string[]): string[] {
  const copies = paths.filter((path) => isSkillCopy(path) && installer.files.kind(`${installer.root}/${path}`));
  return skillFoldersOf(installer, copies.map(dirname));
}

/** The files of each copy, by its folder. A copy stays where it was, and never takes somebody else's place. */
function skillCopies(installer: Installer, release: Release, ownership: Ownership, before: string[]) {
  const members = release.files.filter(({ path }) => /^skills\/[^/]*[^/.][^/]*\//.test(path));
  const skills = Map.groupBy(members, ({ path }) => path.split("/")[1]);
  const copies = new Map<string, Step[]>();
  for (const home of skills.size ? skillHomes(installer, before) : []) {
    for (const [skill, files] of skills) {
      const choices = [skill, skillPrefix(release.name) + skill].map((folder) => `${home}/${folder}`)
        .filter((path) => !copies.has(path));
      const isFree = (path: string): boolean => !ownership.rival(path) && !isTaken(installer, path);
      const copy = choices.find((path) => before.includes(path) && (ownership.mayDelete(path) || isFree(path))) ??
        choices.find(isFree);
      if (!copy) {
        warn(installer.observer, `The skill ${skill} is left out: ${choices.join(" and ")} are somebody else's`);
        continue;
      }
      copies.set(
        copy,
        files.map(({ path, executable }) => ({
          path: copy + path.slice(`skills/${skill}`.length),
          from: `${release.folder}/${path}`,
          mode: executable ? 0o755 : undefined,
        })),
      );
    }
  }
  return copies;
}

/** A dangling symlink takes a name too. */
export function isTaken({ files, root }: Installer, path: string): boolean {
  const [absolute, at] = [`${root}/${path}`, path.lastIndexOf("/")];
  return Boolean(files.kind(absolute)) ||
    files.list(`${root}/${path.slice(0, at)}`).some(({ name }) => name === path.slice(at + 1));
}
