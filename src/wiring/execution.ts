import { Catalog } from "../domain/extensions/catalog.ts";
import { shellModel } from "../domain/models/shell.ts";
import type { RepoConfig } from "../domain/repo/config.ts";
import type { Host, Workspace } from "../domain/workspace/workspace.ts";
import { DiskExtensionLoader } from "../infrastructure/extensions/disk_loader.ts";
import type { SafeWriter } from "../infrastructure/files/safe_writer.ts";

export interface ExecutionSite {
  root: string;
  config: RepoConfig;
  writer: SafeWriter;
  extensionFolder(kindFolder: string): string;
}

/** A repository's types, and what runs their code. */
export function openExecution(
  host: Host,
  { root, writer, extensionFolder }: ExecutionSite,
): Pick<Workspace, "catalog" | "drivers"> & { loader: DiskExtensionLoader } {
  const { version, observer } = host;
  const loader = new DiskExtensionLoader({ repository: root, version, writer, observer, localFolder: extensionFolder });
  const catalog = new Catalog(loader, [shellModel(host.processes)], observer, root);
  return { loader, catalog, drivers: { builtIn: ["raw"] } };
}
