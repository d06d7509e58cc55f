import { join } from "pathe";
import { isoTime } from "../../domain/common/iso_time.ts";
import { editYaml } from "../../domain/files/edit_yaml.ts";
import { parseDocument, readText } from "../../domain/files/parse.ts";
import { MARKER_FILE, toRepoConfig } from "../../domain/repo/config.ts";
import { chooseTools, enrolledTools, soleTool } from "../../domain/repo/tools.ts";
import type { Host } from "../../domain/workspace/workspace.ts";
import { requireRepository } from "./find_repository.ts";
import { type GitignoreAction, planManagedFiles, recordedVersion } from "./managed_files.ts";
import { planOldLayout } from "./old_layout.ts";
import { Plan } from "./plan.ts";

export interface UpgradeRequest {
  /** By default the nearest repository from the current folder upwards. */
  path?: string;
  /** In place of the enrolled ones; `["none"]` for no tool. */
  tools?: string[];
  /** Manage `.gitignore` from now on. */
  includeGitignore?: boolean;
}

export interface UpgradedRepository {
  path: string;
  previousVersion?: string;
  newVersion: string;
  upgradedAt: string;
  skillsUpdated: string[];
  instructionsUpdated: boolean;
  settingsUpdated: boolean;
  gitignoreAction: GitignoreAction;
  previousTools: string[];
  tools: string[];
  addedTools: string[];
  removedTools: string[];
  tool: string | null;
  /** Relative to the repository. */
  changedFiles: string[];
  /** Programs expect these three. They are empty. */
  extensionsToReinstall: never[];
  localSkillCopies: never[];
  untrustedCollectives: never[];
}

/**
 * Brings what `initRepository` wrote up to this release, and moves files out of the old layout.
 * @throws SwampError, having written nothing, outside a repository, for an unknown tool or a file that is broken.
 */
export async function upgradeRepository(host: Host, request: UpgradeRequest = {}): Promise<UpgradedRepository> {
  const chosen = request.tools?.length ? chooseTools(request.tools) : undefined;
  const root = requireRepository(host, request.path);
  const marker = join(root, MARKER_FILE);
  const text = readText(host.files, marker) ?? "";
  const config = toRepoConfig(parseDocument(text, marker), marker);
  const previousTools = enrolledTools(config);
  const tools = chosen ?? previousTools;
  const changes = {
    swampVersion: recordedVersion(host),
    upgradedAt: isoTime(),
    ...(chosen || config.tool !== undefined) && { tools, tool: undefined },
    ...request.includeGitignore && { gitignoreManaged: true },
  };
  const edited = await editYaml(text, changes, marker);

  const plan = new Plan(host, root);
  const managed = planManagedFiles(host, plan, tools, { ...config, ...changes });
  planOldLayout(host, plan);
  plan.edit(MARKER_FILE, () => edited);
  await managed.apply();
  return {
    path: root,
    previousVersion: config.swampVersion === undefined ? undefined : String(config.swampVersion),
    newVersion: changes.swampVersion,
    upgradedAt: changes.upgradedAt,
    skillsUpdated: managed.skills,
    instructionsUpdated: managed.instructionsChanged,
    settingsUpdated: managed.settingsChanged,
    gitignoreAction: managed.gitignoreAction,
    previousTools,
    tools,
    addedTools: tools.filter((tool) => !previousTools.includes(tool)),
    removedTools: previousTools.filter((tool) => !tools.includes(tool)),
    tool: soleTool(tools),
    changedFiles: [...new Set([MARKER_FILE, ...plan.changedFiles])],
    extensionsToReinstall: [],
    localSkillCopies: [],
    untrustedCollectives: [],
  };
}
