import { join } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { isoTime } from "../../domain/common/iso_time.ts";
import { warn } from "../../domain/common/log.ts";
import { readDocument } from "../../domain/files/parse.ts";
import { toYaml } from "../../domain/files/to_yaml.ts";
import { MARKER_FILE, toRepoConfig } from "../../domain/repo/config.ts";
import { chooseTools, enrolledTools, soleTool } from "../../domain/repo/tools.ts";
import type { Host } from "../../domain/workspace/workspace.ts";
import { folderFor } from "./find_repository.ts";
import { type GitignoreAction, planManagedFiles, recordedVersion } from "./managed_files.ts";
import { Plan } from "./plan.ts";

export interface InitRequest {
  /** By default the current folder. It is made if it is missing. */
  path?: string;
  /** By default `claude`; `["none"]` for no tool. */
  tools?: string[];
  /** Start a new `.swamp.yaml` where there is one. */
  force?: boolean;
}

export interface InitializedRepository {
  path: string;
  version: string;
  initializedAt: string;
  skillsCopied: string[];
  /** Written or changed, as is `settingsCreated`. */
  instructionsFileCreated: boolean;
  settingsCreated: boolean;
  gitignoreAction: GitignoreAction;
  tools: string[];
  /** Those of a replaced `.swamp.yaml` that the new one lacks. */
  removedTools: string[];
  tool: string | null;
  nextSteps: string[];
}

const RUNTIME_FOLDERS = ["data", "outputs", "workflow-runs", "workflows-evaluated", "definitions-evaluated", "secrets"];
const FOLDERS = ["models", "workflows", "vaults", ...RUNTIME_FOLDERS.map((name) => `.swamp/${name}`)];

/**
 * Makes a folder a repository, and sets up the agent tools for it.
 * @throws SwampError, having written nothing, if it is one already, a tool is unknown or a file cannot be merged into.
 */
export async function initRepository(host: Host, request: InitRequest = {}): Promise<InitializedRepository> {
  const tools = chooseTools(request.tools?.length ? request.tools : ["claude"]);
  const root = folderFor(host.cwd, request.path ?? ".");
  const marker = join(root, MARKER_FILE);
  if (host.files.kind(marker) === "file" && !request.force) {
    throw new SwampError("already_exists", `${root} is a swamp repository already`, {
      hint: `Refresh it with swamp repo upgrade, or add --force to start a new ${MARKER_FILE}.`,
    });
  }
  const config = {
    swampVersion: recordedVersion(host),
    initializedAt: isoTime(),
    repoId: crypto.randomUUID(),
    tools,
    gitignoreManaged: true,
  };
  const plan = new Plan(host, root);
  for (const folder of FOLDERS) plan.makeFolder(folder);
  const managed = planManagedFiles(host, plan, tools, config);
  // Last, so that an init that is cut short can simply be run again.
  plan.replace(MARKER_FILE, toYaml(config));
  const removedTools = toolsBefore(host, marker).filter((tool) => !tools.includes(tool));
  await managed.apply();
  return {
    path: root,
    version: config.swampVersion,
    initializedAt: config.initializedAt,
    skillsCopied: managed.skills,
    instructionsFileCreated: managed.instructionsChanged,
    settingsCreated: managed.settingsChanged,
    gitignoreAction: managed.gitignoreAction,
    tools,
    removedTools,
    tool: soleTool(tools),
    nextSteps: [
      "Make a model: swamp model create command/shell hello",
      "Run it: swamp model method run hello execute --input 'run=echo hi'",
      ...managed.skills.length ? ["Or start your agent here, and ask for the swamp-getting-started skill"] : [],
    ],
  };
}

/** A broken file is a good reason for `force`, so it is no obstacle. */
function toolsBefore({ files, observer }: Host, marker: string): string[] {
  try {
    return enrolledTools(toRepoConfig(readDocument(files, marker), marker));
  } catch (error) {
    if (!(error instanceof SwampError)) throw error;
    warn(observer, `Replacing a file that cannot be read: ${error.message}`);
    return [];
  }
}
