import type { Argument, Command } from "../kit/command.ts";
import { REPO_DIR_FLAG } from "../kit/flags.ts";
import { outOfScope } from "./out_of_scope.ts";

const KEY: Argument = { name: "key", completes: ["update.auto", "update.cadence"] };

const ISSUES = Object.entries({ bug: "a fault", feature: "a wish", security: "a vulnerability" })
  .map(([name, what]): Command => ({
    name,
    summary: `Print a report of ${what}, as Markdown`,
    flags: [
      { name: "title", short: "t", value: "TITLE", description: "Its title (required)" },
      { name: "body", short: "b", value: "BODY", description: "Its text (required)" },
      { name: "extension", short: "x", value: "NAME", description: "The pulled extension that it is about" },
      REPO_DIR_FLAG,
    ],
    examples: [`swamp issue ${name} -t 'In a few words' -b 'The whole story' -x @acme/notes`],
    resultOnly: true,
    load: () => import("../program/issue.ts"),
  }));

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
}, {
  name: "update",
  summary: "Replace this executable by the latest release",
  details: "It reads latest.json under SWAMP_RELEASE_URL, which has no default. No other command looks for updates.",
  flags: [{ name: "check", description: "Only say whether there is a newer one" }],
  examples: ["swamp update --check", "swamp update"],
  load: () => import("../program/update.ts"),
}, {
  name: "telemetry",
  summary: "Count what ran in this repository; nothing is sent",
  subcommands: [{
    name: "stats",
    summary: "Show runs, failures and durations, by method and by day",
    flags: [{ name: "days", value: "N", default: "7", description: "How far to look back" }],
    examples: ["swamp telemetry stats --days 30"],
    needs: "repository",
    load: () => import("../program/stats.ts"),
  }],
}, {
  name: "issue",
  summary: "Write a report to paste into a tracker; nothing is sent",
  subcommands: [...ISSUES, ...outOfScope("search", "get", "edit", "ripple")],
}];
