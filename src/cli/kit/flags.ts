import { LOG_LEVELS } from "../../domain/common/log.ts";
import type { Command, Flag } from "./command.ts";

/** Accepted by every command, anywhere on the line. */
export const GLOBAL_FLAGS: Flag[] = [
  { name: "json", short: "j", description: "Print one JSON document, and never prompt" },
  { name: "log-level", value: "LEVEL", choices: LOG_LEVELS, description: "The lowest level of log lines to show" },
  { name: "quiet", short: "q", description: "Show only results and errors" },
  { name: "verbose", short: "v", description: "Show debug lines too; implies --log" },
  { name: "log", description: "Show a run's log lines with their time, level and category" },
  { name: "no-color", description: "Use no colours" },
  { name: "show-properties", description: "Add their structured properties to log lines" },
  { name: "no-telemetry", description: "Has no effect: nothing is ever sent" },
];

export const HELP_FLAG: Flag = { name: "help", short: "h", description: "Show help" };
export const VERSION_FLAG: Flag = { name: "version", short: "V", description: "Print the version" };
export const REPO_DIR_FLAG: Flag = {
  name: "repo-dir",
  value: "DIR",
  description: "The repository; by default the nearest one from here upwards",
};

export const YES_FLAG: Flag = { name: "yes", short: "y", description: "Do not ask for confirmation" };
export const PICK_FLAG: Flag = {
  name: "pick",
  description: "Choose one by typing, and show it, as search does on a terminal",
};

/** The flags that help lists for a command, besides the global ones. */
export function listedFlags({ flags = [], needs }: Command): Flag[] {
  return [...flags.filter(({ hidden }) => !hidden), ...needs?.startsWith("repository") ? [REPO_DIR_FLAG] : []];
}

/** `-f, --force` */
export function spellings({ name, short }: Flag): string {
  return `${short ? `-${short}, ` : ""}--${name}`;
}
