import { SwampError } from "../../domain/common/errors.ts";
import { didYouMean } from "../../domain/common/suggest.ts";
import { listed } from "../../domain/common/text.ts";
import { defined } from "../../domain/common/values.ts";
import type { Installer } from "../../domain/installing/installer.ts";
import { isGlob, readSources, type Source, SOURCE_KINDS, SOURCES_FILE } from "../../domain/installing/sources_file.ts";
import { editSettings } from "./edit_settings.ts";
import { copiedSkills, skillsIn, skillsToCopy } from "./source_skills.ts";
import { inTurn } from "./turn.ts";

export interface SourceChange extends Pick<Source, "path" | "only" | "installedSkills"> {
  action: "added" | "removed";
  totalSources: number;
}

export interface ListedSource extends Pick<Source, "path" | "only"> {
  expandedPaths: string[];
  status: "valid" | "path_not_found" | "no_extensions";
  resolvedKinds?: string[];
}

export async function listSources(installer: Installer): Promise<{ sources: ListedSource[] }> {
  const sources = readSources(installer.files, installer.root);
  return { sources: await Promise.all(sources.map((source) => examine(installer, source))) };
}

/**
 * Lists a folder whose extensions are then loaded where they are, and copies its manifest's skills.
 * @throws SwampError if it is listed already, is one of the repository's own, or has nothing to load.
 */
export async function addSource(installer: Installer, request: Pick<Source, "path" | "only">): Promise<SourceChange> {
  const { files, root } = installer;
  const { path, only } = request;
  const unknown = only?.find((kind) => !SOURCE_KINDS.includes(kind));
  if (unknown !== undefined) {
    throw new SwampError("invalid_usage", `Unknown kind "${unknown}"`, {
      hint: `${didYouMean(unknown, SOURCE_KINDS)}The kinds are ${listed(SOURCE_KINDS)}.`,
    });
  }
  if (!path.trim()) throw new SwampError("invalid_usage", "The path is empty", { hint: "Name a folder." });
  return await inTurn(installer, async (change) => {
    const sources = readSources(files, root);
    if (sources.some((source) => source.path === path)) {
      throw new SwampError("already_exists", `The source ${path} is listed already`, {
        hint: "To change it, first take it out with swamp extension source rm.",
      });
    }
    const { expandedPaths, status } = await examine(installer, request);
    const ownFolders = SOURCE_KINDS.map((kind) => files.resolve(installer.extensionFolder(kind)));
    if (expandedPaths.some((folder) => ownFolders.includes(files.resolve(folder)))) {
      throw new SwampError("invalid_usage", `${path} is one of the repository's own extension folders`, {
        hint: "What is there is loaded already.",
      });
    }
    const skills = skillsIn(installer, expandedPaths);
    if (status !== "valid" && !skills.length && expandedPaths.length) {
      const lacks = status === "path_not_found" ? "is no folder" : `has no ${only ? listed(only) : "extensions"}`;
      throw new SwampError("not_found", `The source ${path} ${lacks} (looked at ${listed(expandedPaths, 5)})`, {
        hint: "Name a folder with extensions/models/ or the like, or one that holds such files itself.",
      });
    }
    const { steps, owners, checksums } = await skillsToCopy(installer, skills);
    const installedSkills = steps.length ? Object.keys(owners) : undefined;
    const skillOwners = installedSkills && isGlob(path) ? owners : undefined;
    const all = [
      ...sources,
      defined({ path, only, installedSkills, skillOwners, skillCopies: installedSkills && checksums }),
    ];
    await change({ steps, inspect: () => save(installer, all) });
    return { action: "added", path, only, totalSources: all.length, installedSkills };
  });
}

/** Takes a source off the list, and deletes the skills that were copied from it. @throws SwampError if it is not on it. */
export function removeSource(installer: Installer, path: string): Promise<SourceChange> {
  return inTurn(installer, async (change) => {
    const sources = readSources(installer.files, installer.root);
    const source = sources.find((one) => one.path === path);
    if (!source) {
      throw new SwampError("not_found", `The source ${path} is not listed`, {
        hint: `Write it as it was added: ${listed(sources.map((one) => one.path))}.`,
      });
    }
    const rest = sources.filter((one) => one !== source);
    await change({ steps: await copiedSkills(installer, source), inspect: () => save(installer, rest) });
    const { only, installedSkills } = source;
    return { action: "removed", path, only, totalSources: rest.length, installedSkills };
  });
}

async function examine(installer: Installer, { path, only, installedSkills }: Source): Promise<ListedSource> {
  const found = await installer.inspectSource(path);
  const kinds = SOURCE_KINDS.filter((kind) => only?.includes(kind) !== false)
    .filter((kind) => found.some(({ kinds }) => kinds?.includes(kind)));
  const isThere = found.some(({ kinds }) => kinds);
  const status = !isThere ? "path_not_found" : kinds.length || installedSkills?.length ? "valid" : "no_extensions";
  const expandedPaths = found.map(({ root }) => root);
  return { path, only, expandedPaths, status, resolvedKinds: kinds.length ? kinds : undefined };
}

async function save(installer: Installer, sources: Source[]): Promise<void> {
  if (sources.length) return await editSettings(installer, SOURCES_FILE, { sources });
  const writer = installer.writerFor(installer.root);
  writer.remove(`${installer.root}/${SOURCES_FILE}`);
  await writer.flush();
}
