import { SwampError } from "../../domain/common/errors.ts";
import { warn } from "../../domain/common/log.ts";
import { valueAt } from "../../domain/common/values.ts";
import { readDocument } from "../../domain/files/parse.ts";
import type { Installer } from "../../domain/installing/installer.ts";
import { folderOf } from "../../domain/installing/layout.ts";
import { type Lock, requireEntry } from "../../domain/installing/lockfile.ts";
import { Ownership } from "../../domain/installing/ownership.ts";
import { MANIFEST_FILE } from "../../domain/packaging/manifest.ts";
import { splitReference } from "../../domain/packaging/names.ts";
import { deletable } from "./placement.ts";
import { inTurn, settled } from "./turn.ts";

export interface RemoveRequest {
  name: string;
  /** Asked first, with the installed extensions that depend on it. By default it is removed. */
  mayRemove?(dependents: string[]): boolean | Promise<boolean>;
}

export interface RemovedExtension {
  removed: { name: string; version: string; filesDeleted: number; filesSkipped: number; dirsRemoved: number };
}

/**
 * Deletes an extension's files and its entry, but not its dependencies. Gives `undefined` if `mayRemove` declined.
 * @throws SwampError, having deleted nothing, if it is not installed or lists a path outside the repository.
 */
export async function removeExtension(
  installer: Installer,
  request: RemoveRequest,
): Promise<RemovedExtension | undefined> {
  const { name } = splitReference(request.name);
  await settled(installer);
  const before = installer.lock();
  requireEntry(before, name);
  if (await request.mayRemove?.(dependentsOf(installer, name, before)) === false) return undefined;
  return await inTurn(installer, async (change) => {
    const lock = installer.lock();
    const { version = "", files } = requireEntry(lock, name);
    const ownership = new Ownership(installer, name, lock);
    const paths = files ? ownership.listed() : ownership.present();
    const there = new Set(paths.filter((path) => installer.files.kind(`${installer.root}/${path}`)));
    const doomed = new Set(deletable(installer, name, ownership, [...there]));
    // Those that are gone are steps too, for the folders that they left empty.
    const steps = paths.filter((path) => there.has(path) ? doomed.has(path) : ownership.mayDelete(path));
    const dirsRemoved = await change({ steps: steps.map((path) => ({ path })), entries: { [name]: null } });
    const filesDeleted = doomed.size;
    return { removed: { name, version, filesDeleted, filesSkipped: paths.length - filesDeleted, dirsRemoved } };
  });
}

function dependentsOf({ files, root, observer }: Installer, name: string, lock: Lock): string[] {
  return [...lock.keys()].filter((other) => {
    try {
      const needs = valueAt(readDocument(files, `${root}/${folderOf(other)}/${MANIFEST_FILE}`), ["dependencies"]);
      return other !== name && Array.isArray(needs) && needs.some((one) => splitReference(String(one)).name === name);
    } catch (error) {
      if (!(error instanceof SwampError)) throw error;
      warn(observer, `Cannot tell whether ${other} depends on it: ${error.message}`);
      return false;
    }
  });
}
