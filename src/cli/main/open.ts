import { warn } from "../../domain/common/log.ts";
import { findRepository, requireRepository } from "../../libswamp/repo/find_repository.ts";
import { openHost } from "../../wiring/host.ts";
import { builtInCatalog, connectWorkspace, workspaceWithoutDatastore } from "../../wiring/workspace.ts";
import type { Opened } from "../kit/call.ts";
import type { Command } from "../kit/command.ts";
import { fenceInExtensions, type Surroundings } from "../kit/extension_fence.ts";
import { resolverFor } from "../kit/resolver.ts";

/** Opens what the last command of the path needs. */
export async function open(path: Command[], repoDir: string | undefined, around: Surroundings): Promise<Opened> {
  const { needs } = path[path.length - 1];
  const host = openHost(around.log, around.redactor);
  const explicit = repoDir || Deno.env.get("SWAMP_REPO_DIR");
  const root = needs === "repository" || (explicit && !host.files.kind(explicit))
    ? requireRepository(host, explicit)
    : findRepository(host, explicit);
  if (!root && explicit) warn(host.observer, `${explicit} is no swamp repository, so only what is built in is known`);
  if (!root) return { host, catalog: builtInCatalog(host) };
  fenceInExtensions(() => around);
  const join = path.some(({ withoutDatastore }) => withoutDatastore) ? workspaceWithoutDatastore : connectWorkspace;
  const workspace = await join(host, root, resolverFor(host, root));
  return { host, workspace, catalog: workspace.catalog };
}
