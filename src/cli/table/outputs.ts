import type { Argument, Command, Flag } from "../kit/command.ts";
import { PICK_FLAG } from "../kit/flags.ts";

const OUTPUT: Argument[] = [{ name: "output", completes: "models" }];
const OUTPUT_DETAILS =
  "OUTPUT is a run's id, the first three or more digits of one, or a model, which stands for its latest run.";
const TAIL: Flag = { name: "tail", value: "N", description: "Only the last N lines" };

/** The commands that `model output` and `model method history` share. */
function shared(group: string): Command[] {
  return [{
    name: "get",
    summary: "Show the record of a run",
    details: OUTPUT_DETAILS,
    args: OUTPUT,
    examples: [`swamp ${group} get hello`],
    needs: "repository",
    load: () => import("../output/get.ts"),
  }, {
    name: "search",
    aliases: ["list"],
    summary: "List runs, newest first",
    args: [{ name: "query", optional: true }],
    flags: [PICK_FLAG],
    examples: [`swamp ${group} search failed`],
    needs: "repository",
    jsonWhenPiped: true,
    load: () => import("../output/search.ts"),
  }];
}

export const MODEL_OUTPUT: Command = {
  name: "output",
  summary: "Look at runs and what they wrote",
  fallback: "get",
  subcommands: [...shared("model output"), {
    name: "data",
    summary: "Show an item as a run wrote it",
    details: OUTPUT_DETAILS,
    args: OUTPUT,
    flags: [
      { name: "name", value: "NAME", description: "That item, in place of the run's first" },
      { name: "field", value: "KEY", description: "Only that top-level key" },
      { name: "version", value: "N", description: "That version, in place of the one that the run wrote" },
    ],
    examples: ["swamp model output data hello --field stdout"],
    needs: "repository",
    load: () => import("../output/data.ts"),
  }, {
    name: "logs",
    summary: "Show the log items that a run stored as data",
    details: OUTPUT_DETAILS,
    args: OUTPUT,
    flags: [TAIL],
    examples: ["swamp model output logs hello --tail 20"],
    needs: "repository",
    load: () => import("../output/logs.ts"),
  }],
};

export const METHOD_HISTORY: Command = {
  name: "history",
  summary: "Look at runs and their logs",
  fallback: "get",
  subcommands: [...shared("model method history"), {
    name: "logs",
    summary: "Show a run's log file",
    details: OUTPUT_DETAILS,
    args: OUTPUT,
    flags: [TAIL],
    examples: ["swamp model method history logs hello --tail 20"],
    needs: "repository",
    tool: { effect: "reads", flags: ["tail"] },
    load: () => import("../output/run_log.ts"),
  }],
};
