import type { Argument, Command } from "../kit/command.ts";

const KEY: Argument = { name: "key", completes: ["update.auto", "update.cadence"] };

export const SETTINGS_COMMANDS: Command[] = [{
  name: "config",
  summary: "Read and change your own settings",
  details: "update.auto is disabled (the default) or enabled, and update.cadence is daily (the default) or weekly.",
  subcommands: [{
    name: "get",
    summary: "Print a setting",
    args: [KEY],
    examples: ["swamp config get update.cadence"],
    load: () => import("../config/get.ts"),
  }, {
    name: "set",
    summary: "Change a setting",
    args: [KEY, { name: "value", completes: ["enabled", "disabled", "daily", "weekly"] }],
    examples: ["swamp config set update.cadence weekly"],
    load: () => import("../config/set.ts"),
  }, {
    name: "list",
    summary: "Print every setting",
    examples: ["swamp config list"],
    load: () => import("../config/list.ts"),
  }],
}];
