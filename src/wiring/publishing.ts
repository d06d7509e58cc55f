import { SANDBOX } from "../domain/drivers/selection.ts";
import type { Publishing } from "../domain/publishing/publishing.ts";
import type { Workspace } from "../domain/workspace/workspace.ts";
import { npmAdvisories } from "../infrastructure/advisories/npm.ts";
import { osvService, queryOsv } from "../infrastructure/advisories/osv.ts";
import { DenoToolchain } from "../infrastructure/publishing/deno_toolchain.ts";
import { openArchives } from "./archives.ts";
import { openRegistry } from "./registry.ts";

/** The workspace with the ports that an author's commands need besides. */
export function openPublishing(workspace: Workspace): Publishing {
  return {
    workspace,
    toolchain: new DenoToolchain(workspace.root, workspace.observer, workspace.config.defaultDriver === SANDBOX),
    archives: openArchives(workspace),
    registry: openRegistry(workspace),
    advisories: (patienceMs) => ({
      ...npmAdvisories(workspace.env(), patienceMs),
      vulnerabilities: (name, version) => queryOsv(osvService(workspace.env(), patienceMs), name, version),
    }),
  };
}
