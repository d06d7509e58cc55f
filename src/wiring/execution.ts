import { memoize, once } from "../domain/common/values.ts";
import type { Drivers, Sandbox } from "../domain/drivers/drivers.ts";
import { QUEUE, SANDBOX } from "../domain/drivers/selection.ts";
import { Catalog } from "../domain/extensions/catalog.ts";
import type { Confinement } from "../domain/extensions/confinement.ts";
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
  { root, config, writer, extensionFolder }: ExecutionSite,
): Pick<Workspace, "catalog" | "drivers" | "close"> & { loader: DiskExtensionLoader } {
  const { version, observer } = host;
  const confined = config.defaultDriver === SANDBOX;
  let opened: { standing: Sandbox } | undefined;
  const sandboxes = once(async () =>
    opened = await (await import("./sandboxes.ts")).openSandboxes({ root, config, writer, observer, loader })
  );
  const loader: DiskExtensionLoader = new DiskExtensionLoader({
    repository: root,
    version,
    writer,
    observer,
    localFolder: extensionFolder,
    confined,
    probeConfined: async (...args) => await (await sandboxes()).standing.probe(...args),
  });
  const standing: Confinement = {
    type: async (...args) => await (await sandboxes()).standing.type(...args),
    report: async (...args) => await (await sandboxes()).standing.report(...args),
  };
  const closing = new AbortController();
  const drivers: Drivers = {
    builtIn: ["raw", "docker", SANDBOX, QUEUE],
    jobs: once(async () => (await import("./jobs.ts")).openJobRunner(root, writer, host.redactor)),
    sandbox: async (run) => (await sandboxes()).forRun(run),
    queue: memoize(async (url?: string) => (await import("./queue.ts")).openQueue(host, url, closing.signal)),
  };
  const catalog = new Catalog(loader, [shellModel(host)], observer, root);
  const close = async (): Promise<void> => {
    closing.abort("closed");
    await opened?.standing.close();
  };
  return { loader, catalog: confined ? catalog.confinedTo(standing) : catalog, drivers, close };
}
