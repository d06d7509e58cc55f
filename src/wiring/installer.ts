import { join } from "pathe";
import { EXTENSION_LOG, type Observer } from "../domain/common/log.ts";
import { once } from "../domain/common/values.ts";
import { readDocument } from "../domain/files/parse.ts";
import type { Installer } from "../domain/installing/installer.ts";
import { lockfileIn, readLock } from "../domain/installing/lockfile.ts";
import { readCredentials } from "../domain/registry/credentials.ts";
import { MARKER_FILE, toRepoConfig } from "../domain/repo/config.ts";
import { extensionFolders } from "../domain/workspace/extension_folders.ts";
import type { Host } from "../domain/workspace/workspace.ts";
import { pulledOf } from "../infrastructure/extensions/lockfile.ts";
import { SafeWriter } from "../infrastructure/files/safe_writer.ts";
import { DiskShelf } from "../infrastructure/installing/disk_shelf.ts";
import { inspectSource } from "../infrastructure/installing/source_kinds.ts";
import { openExecution } from "./execution.ts";

/**
 * What installs extensions in the repository at `root`. It never opens the datastore.
 * @throws SwampError if `.swamp.yaml` is malformed.
 */
export function openInstaller(host: Host, root: string): Installer {
  const marker = join(root, MARKER_FILE);
  const config = toRepoConfig(readDocument(host.files, marker), marker);
  const extensionFolder = extensionFolders(host, root, config);
  const lockfile = lockfileIn(extensionFolder("models"));
  // Files that have nothing to do with the pull are warned about by the commands that load them.
  const observer: Observer = {
    level: host.observer.level,
    log: (entry) => void (entry.category !== EXTENSION_LOG && host.observer.log(entry)),
    progress: (text) => host.observer.progress(text),
  };
  return {
    ...host,
    root,
    config,
    extensionFolder,
    shelf: new DiskShelf(root, lockfile, host.observer),
    registry: once(async () => (await import("./registry.ts")).openRegistry(host)),
    archives: once(async () => (await import("./archives.ts")).openArchives(host)),
    memberships() {
      const stored = readCredentials(host);
      return (stored?.apiKey && stored.collectives) || [];
    },
    lock: () => readLock(host.files, lockfile),
    index(kind, lock) {
      // The loader of every other command, so that new code is first run under the same rules.
      const site = { root, config, writer: new SafeWriter(root), extensionFolder };
      const { loader } = openExecution({ ...host, observer }, site);
      return Object.assign(loader, { pulled: () => pulledOf(root, lock) }).index(kind, "cached");
    },
    inspectSource: (path) => inspectSource(root, path),
  };
}
