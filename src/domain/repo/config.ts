import { LOG_LEVELS, type LogLevel } from "../common/log.ts";
import { type Fields, filterEntries, isFields } from "../common/values.ts";
import { BOOLEAN, conform, FILLED_TEXT, listOf, MAPPING, record, TEXT } from "../schemas/shapes.ts";

/** The file that makes a folder a repository. */
export const MARKER_FILE = ".swamp.yaml";

/** The content of `.swamp.yaml`. Every key is optional, and those that we do not know are kept. */
export interface RepoConfig extends Fields {
  tools?: string[];
  /** The old form of `tools`. */
  tool?: string;
  gitignoreManaged?: boolean;
  autoGc?: boolean;
  logLevel?: LogLevel;
  defaultVault?: string;
  defaultDriver?: string;
  defaultDriverConfig?: Fields;
  repoId?: string;
  trustedCollectives?: string[];
  trustMemberCollectives?: boolean;
  datastore?: Fields;
  [kindFolder: `${string}Dir`]: string | undefined;
}

const FOLDER_KEYS = ["modelsDir", "workflowsDir", "vaultsDir", "driversDir", "datastoresDir", "reportsDir"];

const CONFIG = record({}, {
  ...Object.fromEntries(FOLDER_KEYS.map((key) => [key, FILLED_TEXT])),
  tools: listOf(TEXT),
  autoGc: BOOLEAN,
  tool: TEXT,
  gitignoreManaged: BOOLEAN,
  logLevel: { enum: [...LOG_LEVELS] },
  defaultVault: TEXT,
  defaultDriver: TEXT,
  defaultDriverConfig: MAPPING,
  trustedCollectives: listOf(TEXT),
  trustMemberCollectives: BOOLEAN,
  datastore: MAPPING,
});

/** @throws SwampError that names the file and each key at fault. */
export function toRepoConfig(document: unknown, file: string): RepoConfig {
  const filled = isFields(document) ? filterEntries(document, (_key, value) => value !== null) : document ?? {};
  return conform<RepoConfig>(CONFIG, filled, "repository file", file);
}
