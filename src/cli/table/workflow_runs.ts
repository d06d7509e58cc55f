import type { Argument, Command, Flag } from "../kit/command.ts";
import { PICK_FLAG } from "../kit/flags.ts";
import { RUN_FLAGS } from "./run_flags.ts";

const WORKFLOW: Argument[] = [{ name: "workflow", completes: "workflows" }];
const RUN: Argument[] = [{ name: "run", completes: "workflows" }];
const RUN_DETAILS =
  "RUN is a run's id, the first three or more digits of one, or a workflow, which stands for its newest run.";

const FAIL_ON: Flag = {
  name: "fail-on",
  value: "SEVERITY",
  choices: ["low", "medium", "high"],
  default: "low",
  description: "The least severity of a failed assertion that fails the run",
};

/** The flags of a method's run, with other words for those that reach further here. */
function runFlags(reworded: Record<string, string>, without: string[] = []): Flag[] {
  return RUN_FLAGS.filter(({ name }) => !without.includes(name))
    .map((flag) => ({ ...flag, description: reworded[flag.name] ?? flag.description }));
}

function search(flags: Flag[], example: string): Command {
  return {
    name: "search",
    aliases: ["list"],
    summary: "List the runs of workflows, newest first",
    details: "QUERY is part of a workflow's name, a run's id or a status.",
    args: [{ name: "query", optional: true }],
    flags: [
      { name: "input", value: "KEY=VALUE", repeats: true, description: "Only runs with this input" },
      ...flags,
      PICK_FLAG,
    ],
    examples: [example],
    needs: "repository",
    jsonWhenPiped: true,
    load: () => import("../runs/search.ts"),
  };
}

export const WORKFLOW_RUN_COMMANDS: Command[] = [{
  name: "run",
  summary: "Run a workflow",
  details: "The exit code is 0 if the run succeeds or waits for an approval, and 1 if it fails or is cancelled. " +
    "To run a workflow that is named search or list, put -- before its name.",
  args: WORKFLOW,
  flags: [
    ...runFlags({
      tag: "Add a tag to the run, and to all data that it writes",
      "last-evaluated": "Run the workflow and its models as they were last evaluated",
    }),
    FAIL_ON,
    { name: "junit", resultOnly: true, description: "Print the assertions as JUnit XML, and nothing else" },
    { name: "out", value: "FILE", description: "With --junit: write the XML to this file" },
  ],
  examples: ["swamp workflow run release --input region=north", "swamp workflow run checks --junit --out checks.xml"],
  needs: "repository",
  tool: { effect: "runs", flags: ["input", "timeout"], details: "A run that waits for an approval is no error." },
  load: () => import("../runs/run.ts"),
  subcommands: [search([
    { name: "since", value: "DURATION", description: "Only runs that started in the last 1h, 7d, 1w, 1mo, …" },
    { name: "status", value: "STATUS", description: "Only running, suspended, succeeded, failed or cancelled runs" },
    { name: "workflow", value: "NAME", description: "Only runs of this workflow" },
    { name: "tag", value: "KEY=VALUE", repeats: true, description: "Only runs with this tag" },
    { name: "limit", value: "N", default: "50", description: "At most this many" },
  ], "swamp workflow run search --status failed --since 1d")],
}, {
  name: "resume",
  summary: "Go on with a run that is suspended, was interrupted or has failed",
  details: "Steps that have ended are not repeated. The workflow's file is read afresh.",
  args: WORKFLOW,
  flags: [
    { name: "run", value: "ID", description: "That run, if several could be resumed" },
    { name: "from", value: "STEP", description: "For a failed run: repeat this step and all that depends on it" },
    ...runFlags({ stdin: "Read inputs from stdin" }, ["tag", "last-evaluated"]),
    FAIL_ON,
  ],
  examples: ["swamp workflow resume release", "swamp workflow resume release --from push"],
  needs: "repository",
  load: () => import("../runs/resume.ts"),
}, {
  name: "history",
  summary: "Look at the runs of workflows and their logs",
  fallback: "get",
  subcommands: [{
    name: "get",
    summary: "Show a run with its jobs and steps",
    details: RUN_DETAILS,
    args: RUN,
    examples: ["swamp workflow history get release"],
    needs: "repository",
    tool: { effect: "reads" },
    load: () => import("../runs/get.ts"),
  }, {
    name: "logs",
    summary: "Show what the steps of a run logged and printed",
    details: RUN_DETAILS,
    args: RUN,
    flags: [{ name: "tail", value: "N", description: "Only the last N lines" }],
    examples: ["swamp workflow history logs release --tail 20"],
    needs: "repository",
    tool: { effect: "reads", flags: ["tail"] },
    load: () => import("../runs/logs.ts"),
  }, search([], "swamp workflow history search failed")],
}];
