import { join } from "pathe";
import type { Observer } from "../domain/common/log.ts";
import { once } from "../domain/common/values.ts";
import { sandboxConfig, withoutExpressions } from "../domain/drivers/config.ts";
import type { SandboxedRun } from "../domain/drivers/drivers.ts";
import { SANDBOX } from "../domain/drivers/selection.ts";
import { KINDS } from "../domain/extensions/kinds.ts";
import type { FileWriter } from "../domain/files/file_system.ts";
import type { RepoConfig } from "../domain/repo/config.ts";
import { siteAt } from "../infrastructure/drivers/deno_child.ts";
import { LocalSandbox, type SandboxSite } from "../infrastructure/drivers/local_sandbox.ts";
import type { DiskExtensionLoader } from "../infrastructure/extensions/disk_loader.ts";
import { BUILDS } from "../infrastructure/extensions/index_file.ts";
import { wholeProgram } from "../infrastructure/extensions/whole_programs.ts";
import { sparesMade } from "../infrastructure/files/spare_folder.ts";

interface Repository {
  root: string;
  config: RepoConfig;
  writer: FileWriter;
  observer: Observer;
  loader: DiskExtensionLoader;
}

/** The sandbox for what happens outside any run, and the way to one for a run. */
export async function openSandboxes(
  { root, config, writer, observer, loader }: Repository,
): Promise<{ standing: LocalSandbox; forRun(run: SandboxedRun): LocalSandbox }> {
  const given = config.defaultDriver === SANDBOX && config.defaultDriverConfig || {};
  const site: SandboxSite = {
    ...siteAt(root, writer),
    script: await wholeProgram("sandboxed"),
    builds: () => [join(root, ".swamp"), ...sparesMade].map((folder) => join(folder, KINDS.model.cache, BUILDS)),
    observer,
    fallback: once(() => sandboxConfig(withoutExpressions(given))),
    rebuild: (file, reason) => loader.rebuild(file, reason, true),
  };
  return { standing: new LocalSandbox(site), forRun: (run) => new LocalSandbox(site, run) };
}
