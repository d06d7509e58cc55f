import type { Advisories } from "../advisories/advisories.ts";
import type { Archives } from "../packaging/archives.ts";
import type { Registry } from "../registry/registry.ts";
import type { Workspace } from "../workspace/workspace.ts";
import type { Toolchain } from "./toolchain.ts";

/** The ports of an author's commands. */
export interface Publishing {
  workspace: Workspace;
  toolchain: Toolchain;
  archives: Archives;
  registry: Registry;
  /** `patienceMs` is how long a service may take to begin its answer. */
  advisories(patienceMs: number): Advisories;
}
