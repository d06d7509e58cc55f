import { SwampError } from "../../domain/common/errors.ts";
import { warn } from "../../domain/common/log.ts";
import { listed, oneLine } from "../../domain/common/text.ts";
import type { IndexedFile } from "../../domain/extensions/loader.ts";
import { shownPath } from "../../domain/files/paths.ts";
import type { Installer } from "../../domain/installing/installer.ts";
import { CODE_KINDS } from "../../domain/installing/layout.ts";
import type { Lock } from "../../domain/installing/lockfile.ts";
import type { Manifest } from "../../domain/packaging/manifest.ts";
import { type Channel, splitReference } from "../../domain/packaging/names.ts";
import type { SafetyFinding } from "../../domain/packaging/safety.ts";
import { type Placement, placementOf } from "./placement.ts";
import { choose, type Release, type Wanted, withDownloads } from "./releases.ts";
import { inTurn } from "./turn.ts";

export interface PullRequest {
  /** `@collective/name`, with or without `@VERSION`. */
  extension: string;
  channel?: Channel;
  /** Write over files that exist. */
  force?: boolean;
  /** Asked in place of failing, where there are such files. */
  mayOverwrite?(conflicts: string[]): boolean | Promise<boolean>;
}

type Terms = Pick<PullRequest, "force" | "mayOverwrite"> & { isNeeded?(lock: Lock): boolean };

/** Paths are relative to the repository. */
export interface PulledExtension extends Pick<Manifest, "repository" | "platforms" | "binaries" | "dependencies"> {
  name: string;
  version: string;
  description: string;
  deprecated?: { reason: string | null; supersededBy: string | null };
  integrity: "verified" | "unverified";
  warnings: SafetyFinding[];
  /** The types and reports that it defines. */
  provides: { kind: string; name: string }[];
  extendsTypes: { type: string; methods: string[] }[];
  files: string[];
  pruned: string[];
  skillFiles: string[];
}

/**
 * Installs an extension and the dependencies that are missing: all of them, or none. Gives them in that order, or
 * `undefined` if `mayOverwrite` declined.
 * @throws SwampError, with the installed files and the lockfile as they were.
 */
export async function pullExtension(
  installer: Installer,
  { extension, channel = "stable", ...request }: PullRequest,
): Promise<PulledExtension[] | undefined> {
  return await pullVersion(installer, await choose(installer, splitReference(extension), [channel]), request);
}

/** As `pullExtension`. `isNeeded` is asked once it is our turn, since another process may have been quicker. */
export function pullVersion(
  installer: Installer,
  wanted: Wanted,
  request: Terms,
): Promise<PulledExtension[] | undefined> {
  return withDownloads(installer, async (downloads) => {
    return await place(installer, await downloads.withDependencies(await downloads.get(wanted)), request);
  });
}

async function place(
  installer: Installer,
  releases: Release[],
  request: Terms,
): Promise<PulledExtension[] | undefined> {
  // The question is asked between two turns, so that nobody waits for the answer.
  for (let force = request.force;; force = true) {
    const { pulled, conflicts = [] } = await inTurn(installer, async (change) => {
      const lock = installer.lock();
      if (request.isNeeded?.(lock) === false) return { pulled: [] };
      const placements = await plan(installer, releases, lock);
      const conflicts = placements.flatMap((placement) => placement.conflicts);
      if (conflicts.length && !force) return { conflicts };
      let files: IndexedFile[] = [];
      await change({
        steps: placements.flatMap(({ steps }) => steps),
        entries: Object.fromEntries(placements.map(({ release, entry }) => [release.name, entry])),
        inspect: async () => void (files = await loadNew(installer, placements.map(({ release }) => release), lock)),
      });
      return { pulled: placements.map((placement) => describe(placement, files)) };
    });
    if (pulled) return pulled;
    if (!request.mayOverwrite) throw conflictError(releases[0].name, conflicts);
    if (!await request.mayOverwrite(conflicts)) return undefined;
  }
}

export function conflictError(name: string, conflicts: string[]): SwampError {
  return new SwampError("already_exists", `Pulling ${name} would write over ${listed(conflicts, 3)}`, {
    hint: "Nothing was changed. Add --force to replace what is there.",
  });
}

/** For a pull that the user did not watch: what they should have seen. */
export function passOnWarnings({ observer }: Installer, pulled: PulledExtension[] = []): void {
  for (const { name, warnings, skillFiles } of pulled) {
    for (const { file, message } of warnings) warn(observer, `${name}: ${file}: ${message}`);
    if (skillFiles.length) {
      warn(observer, `${name} has skills, which agents will obey. Review ${listed(skillFiles, 5)}`);
    }
  }
}

/** Enters each in `lock`, so that the next keeps out of its way. */
async function plan(installer: Installer, [first, ...dependencies]: Release[], lock: Lock): Promise<Placement[]> {
  const placements: Placement[] = [];
  for (const release of [first, ...dependencies.filter(({ name }) => !lock.has(name))]) {
    const placement = await placementOf(installer, release, lock);
    lock.set(release.name, placement.entry);
    placements.push(placement);
  }
  return placements;
}

/**
 * Builds the new files, which the next command would have to do anyway.
 * @throws SwampError if one defines what another pulled extension does.
 */
async function loadNew(installer: Installer, releases: Release[], lock: Lock): Promise<IndexedFile[]> {
  const kinds = CODE_KINDS.filter(({ folder }) =>
    releases.some(({ files }) => files.some(({ path }) => path.startsWith(`${folder}/`)))
  );
  const all = (await Promise.all(kinds.map(({ name }) => installer.index(name, lock)))).flat();
  const fresh = all.filter(({ pulled }) => releases.some(({ name }) => name === pulled));
  const definers = Map.groupBy(all.filter((file) => file.pulled && defines(file)), identity);
  for (const file of fresh) {
    if (file.error) warn(installer.observer, `${shownPath(installer.root, file.path)}: ${oneLine(file.error)}`);
    const rival = defines(file) && definers.get(identity(file))?.find(({ pulled }) => pulled !== file.pulled)?.pulled;
    if (!rival) continue;
    throw new SwampError("already_exists", `${file.pulled} and ${rival} both provide the ${identity(file)}`, {
      hint: `Nothing was changed. Only one can be installed; swamp extension rm ${rival} makes room.`,
    });
  }
  return fresh;
}

function defines({ summary, kind }: IndexedFile): boolean {
  return summary?.export === kind;
}

function identity({ kind, summary }: IndexedFile): string {
  return `${kind} type ${summary?.key}`;
}

function describe({ release, entry, pruned, skillFiles }: Placement, loaded: IndexedFile[]): PulledExtension {
  const { name, version, record, manifest, warnings } = release;
  const { repository, platforms, binaries, dependencies } = manifest;
  const summaries = loaded.flatMap(({ pulled, summary }) => pulled === name && summary ? summary : []);
  const { added = [], own = [] } = Object.groupBy(summaries, (one) => one.export === "extension" ? "added" : "own");
  return {
    name,
    version,
    description: record?.description || manifest.description || "",
    deprecated: record?.deprecatedAt
      ? { reason: record.deprecationReason, supersededBy: record.supersededBy }
      : undefined,
    integrity: release.verified ? "verified" : "unverified",
    repository,
    platforms,
    binaries,
    dependencies,
    warnings,
    provides: own.map((summary) => ({ kind: summary.export, name: summary.key })),
    extendsTypes: Array.from(
      Map.groupBy(added, ({ key }) => key),
      ([type, parts]) => ({ type, methods: parts.flatMap(({ methods = [] }) => methods) }),
    ),
    files: entry.files,
    pruned,
    skillFiles,
  };
}
