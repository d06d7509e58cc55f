import type { Command, Flag } from "../kit/command.ts";
import { PICK_FLAG } from "../kit/flags.ts";

const OWNER_FLAGS: Flag[] = [
  { name: "model", value: "MODEL", description: "Only the results of this model" },
  { name: "workflow", value: "WORKFLOW", description: "Only the results on this workflow as a whole" },
];

function typeSearch(name: string, words: string): Command {
  return {
    name,
    summary: "List the reports that can run",
    details: "QUERY is looked for in the name, the description and the scope.",
    args: [{ name: "query", optional: true }],
    flags: [PICK_FLAG],
    examples: [`swamp report ${words} summary`],
    needs: "repository if any",
    load: () => import("../report/search_types.ts"),
  };
}

export const REPORT_COMMANDS: Command[] = [{
  name: "report",
  summary: "Read what reports have made of past runs",
  details: "A report runs after a method or a workflow, and is stored as data. None of these commands runs one.",
  subcommands: [typeSearch("list", "list"), {
    name: "type",
    summary: "Find the reports that can run",
    withoutDatastore: true,
    subcommands: [{ ...typeSearch("search", "type search"), aliases: ["list"] }],
  }, {
    name: "describe",
    summary: "Show a report's description, scope and labels",
    args: [{ name: "name" }],
    examples: ["swamp report describe @swamp/method-summary"],
    needs: "repository if any",
    load: () => import("../report/describe.ts"),
  }, {
    name: "search",
    summary: "List the latest stored results, newest first",
    details: "QUERY is looked for in the report's name and in the variant.",
    args: [{ name: "query", optional: true }],
    flags: [
      ...OWNER_FLAGS,
      { name: "scope", value: "SCOPE", choices: ["method", "model", "workflow"], description: "Only this scope" },
      { name: "type", value: "NAME", description: "Only the report with exactly this name" },
      { name: "label", value: "LABEL", repeats: true, description: "Only reports that have every given label" },
      PICK_FLAG,
    ],
    examples: ["swamp report search", "swamp report search --model hello --label summary"],
    needs: "repository",
    load: () => import("../report/search.ts"),
  }, {
    name: "get",
    summary: "Show a stored result",
    details: "NAME is the report's full name. --model or --workflow is needed only if several have a result of it.",
    args: [{ name: "name" }],
    flags: [
      ...OWNER_FLAGS,
      { name: "version", value: "N", description: "That version, in place of the latest" },
      { name: "variant", value: "VARIANT", description: "The result for that item of a forEach step" },
      { name: "markdown", description: "Print the Markdown as it is stored, under a short header" },
      { name: "max-width", value: "N", description: "Render within N columns (SWAMP_REPORT_MAX_WIDTH)" },
      { name: "max-col-width", value: "N", description: "Wrap table cells at N columns (SWAMP_REPORT_MAX_COL_WIDTH)" },
    ],
    examples: [
      "swamp report get @swamp/method-summary --model hello",
      "swamp report get @swamp/method-summary --version 1 --markdown",
    ],
    needs: "repository",
    tool: { effect: "reads", flags: ["model", "workflow", "version", "variant"] },
    load: () => import("../report/get.ts"),
  }],
}];
