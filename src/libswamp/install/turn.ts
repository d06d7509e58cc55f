import type { Change, Installer } from "../../domain/installing/installer.ts";
import { SKILL_FOLDERS } from "../../domain/installing/layout.ts";
import { refreshInstructions } from "../repo/managed_files.ts";

/** Runs work that changes what is installed, one process at a time, and keeps the agents' list of skills in step. */
export function inTurn<T>(
  installer: Installer,
  work: (change: (change: Change) => Promise<number>) => Promise<T>,
): Promise<T> {
  return installer.shelf.exclusively(async (recovered) => {
    if (recovered) await refreshInstructions(installer);
    return await work(async (change) => {
      const foldersRemoved = await installer.shelf.change(change);
      const paths = change.steps.map(({ path }) => path);
      if (SKILL_FOLDERS.some((folder) => paths.some((path) => path.startsWith(`${folder}/`)))) {
        await refreshInstructions(installer);
      }
      return foldersRemoved;
    });
  });
}

/** Resolves once the files can be taken at face value: no change is under way, and none was left half done. */
export async function settled(installer: Installer): Promise<void> {
  if (installer.shelf.isUnsettled()) await inTurn(installer, () => Promise.resolve());
}
