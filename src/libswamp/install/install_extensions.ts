import { dirname } from "pathe";
import { explain, SwampError } from "../../domain/common/errors.ts";
import { warn } from "../../domain/common/log.ts";
import { listed } from "../../domain/common/text.ts";
import { mapPooled } from "../../domain/common/timers.ts";
import { Turns } from "../../domain/common/turns.ts";
import type { Installer } from "../../domain/installing/installer.ts";
import { isOfOldLayout, isSkillCopy } from "../../domain/installing/layout.ts";
import { type Lock, type LockEntry, preRelease } from "../../domain/installing/lockfile.ts";
import { Ownership } from "../../domain/installing/ownership.ts";
import { SKILL_FILE } from "../../domain/skills/skill.ts";
import { filesChecksum, placementOf, skillHomes } from "./placement.ts";
import { type Release, type Wanted, withDownloads } from "./releases.ts";
import { inTurn, settled } from "./turn.ts";

const PARALLEL_DOWNLOADS = 4;

type Status = "installed" | "up_to_date" | "migrated" | "failed";

export interface Installation {
  entries: { name: string; version: string; status: Status; error?: string }[];
  installed: number;
  migrated: number;
  upToDate: number;
  failed: number;
}

/**
 * Brings back each extension of the lockfile whose files are missing or changed. None of their code is run, and one
 * that fails does not stop the others. With `only`, just those come again, whatever their files look like.
 * @throws SwampError if the lockfile is malformed.
 */
export async function installExtensions(installer: Installer, only?: string[]): Promise<Installation> {
  await settled(installer);
  const lock = installer.lock();
  const turns = new Turns(1);
  const wanted = [...lock].filter(([name]) => !only || only.includes(name));
  const entries = await mapPooled(wanted, PARALLEL_DOWNLOADS, async ([name, entry]) => {
    const about = { name, version: entry.version ?? "" };
    try {
      const status = only ? "installed" : await needOf(installer, name, lock);
      if (status !== "up_to_date") {
        await withDownloads(installer, async (downloads) => {
          const release = await downloads.get(lockedVersion(name, entry));
          await turns.take(() => restore(installer, release));
        });
      }
      return { ...about, status };
    } catch (error) {
      if (!(error instanceof SwampError)) throw error;
      return { ...about, status: "failed" as const, error: explain(error) };
    }
  });
  const counted = (wanted: Status): number => entries.filter(({ status }) => status === wanted).length;
  return {
    entries,
    installed: counted("installed"),
    migrated: counted("migrated"),
    upToDate: counted("up_to_date"),
    failed: counted("failed"),
  };
}

/** For a command whose own work is done by then, so that a failure is only a warning. */
export async function installQuietly(installer: Installer): Promise<void> {
  let problems: string[];
  try {
    problems = (await installExtensions(installer)).entries.flatMap(({ name, error }) =>
      error ? `${name}: ${error}` : []
    );
  } catch (error) {
    if (!(error instanceof SwampError)) throw error;
    problems = [explain(error)];
  }
  for (const problem of problems) warn(installer.observer, `swamp extension install has work left. ${problem}`);
}

export function lockedVersion(name: string, { version = "", channel, checksum }: LockEntry): Wanted {
  return { name, version, channel: preRelease(channel), checksum };
}

/** Those of the listed paths that are gone. */
export function missingFiles({ files, root }: Installer, paths: string[]): string[] {
  return paths.filter((path) => !files.kind(`${root}/${path}${isSkillCopy(path) ? `/${SKILL_FILE}` : ""}`));
}

async function needOf(installer: Installer, name: string, lock: Lock): Promise<Status> {
  const ownership = new Ownership(installer, name, lock);
  const [paths, present] = [ownership.listed(), ownership.present()];
  if (paths.some(isOfOldLayout)) return "migrated";
  if (missingFiles(installer, [...paths, ...present]).length || !(paths.length || present.length)) return "installed";
  // A tool that was enrolled after the pull has none of its skills. Pulling again unasked would undo edits to the others.
  const served = paths.filter(isSkillCopy).map(dirname);
  const lacking = served.length ? skillHomes(installer, paths).filter((home) => !served.includes(home)) : [];
  if (lacking.length) {
    const command = `swamp extension pull ${name}@${lock.get(name)?.version} --force`;
    const advice = `${command} adds them, and undoes what you changed or added in its other folders.`;
    warn(installer.observer, `The skills of ${name} are missing from ${listed(lacking)}. ${advice}`);
  }
  const recorded = lock.get(name)?.filesChecksum;
  const files = present.map((path) => ({ path, from: `${installer.root}/${path}` }));
  return !recorded || recorded === await filesChecksum(installer, name, files) ? "up_to_date" : "installed";
}

function restore(installer: Installer, release: Release): Promise<void> {
  const { name, version } = release;
  return inTurn(installer, async (change) => {
    const lock = installer.lock();
    // It was removed or updated meanwhile.
    if (lock.get(name)?.version !== version) return;
    const { steps, entry, pruned } = await placementOf(installer, release, lock);
    await change({ steps, entries: { [name]: entry } });
    if (pruned.length) warn(installer.observer, `Deleted, as no part of ${name}: ${listed(pruned, 10)}`);
  });
}
