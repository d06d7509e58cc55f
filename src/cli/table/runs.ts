import type { Command } from "../kit/command.ts";
import { YES_FLAG } from "../kit/flags.ts";

/** The commands that look at the runs of methods and of workflows together. */
export const RUN_COMMANDS: Command[] = [{
  name: "run",
  summary: "See what runs on this machine, and clear old records",
  subcommands: [{
    name: "history",
    summary: "List the method and workflow runs of the last 24 hours",
    flags: [
      { name: "active", description: "Only those that are running" },
      { name: "all", description: "Those of the last 7 days, and any that have not ended" },
    ],
    examples: ["swamp run history --active"],
    needs: "repository",
    tool: { effect: "reads", flags: ["active", "all"] },
    load: () => import("../runs/history.ts"),
  }, {
    name: "doctor",
    summary: "Find runs that say they are running though their process is gone",
    flags: [{ name: "fix", description: "Mark those as failed" }],
    examples: ["swamp run doctor --fix"],
    needs: "repository",
    load: () => import("../runs/doctor.ts"),
  }, {
    name: "gc",
    summary: "Delete the records and logs of runs that ended long ago",
    details: "The data that they wrote stays.",
    flags: [
      { name: "older-than", value: "DURATION", default: "30d", description: "How long ago: 12h, 7d, 2w, 6mo, 1y" },
      { name: "dry-run", description: "Only count what would be deleted" },
      YES_FLAG,
      { name: "force", short: "f", description: "The same as --yes" },
    ],
    examples: ["swamp run gc --older-than 2w --dry-run"],
    needs: "repository",
    load: () => import("../runs/gc.ts"),
  }],
}, {
  name: "summarise",
  aliases: ["summarize"],
  summary: "Sum up what ran lately, and the data that it wrote",
  flags: [
    { name: "since", value: "DURATION", default: "7d", description: "How far back: 12h, 7d, 2w, 1mo" },
    { name: "limit", value: "N", description: "List at most this many runs of each method and workflow" },
  ],
  examples: ["swamp summarise --since 1d"],
  needs: "repository",
  load: () => import("../runs/summarise.ts"),
}];
