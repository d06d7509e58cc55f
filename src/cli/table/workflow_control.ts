import type { Argument, Command, Flag } from "../kit/command.ts";
import { RUN_FLAGS } from "./run_flags.ts";

const WORKFLOW: Argument = { name: "workflow" };
const RUN: Flag = { name: "run", value: "ID", description: "Which run, if there are several" };
const REASON: Flag = { name: "reason", value: "TEXT", description: "Why, for the record" };

const decision = (name: string, summary: string, reason: string): Command => ({
  name,
  summary,
  args: [WORKFLOW, { name: "step" }],
  flags: [
    RUN,
    { name: "job", value: "NAME", description: "Whose gate, if several jobs have one of that name" },
    REASON,
  ],
  examples: [`swamp workflow ${name} release sign-off --reason '${reason}'`],
  needs: "repository",
  load: () => import("../workflow/decide.ts"),
});

export const WORKFLOW_CONTROL_COMMANDS: Command[] = [
  decision("approve", "Approve a waiting gate; the run goes on once it is resumed", "Looks right"),
  decision("reject", "Reject a waiting gate, which fails its run", "Wrong region"),
  {
    name: "approvals",
    summary: "List the gates that wait for a decision",
    examples: ["swamp workflow approvals"],
    needs: "repository",
    load: () => import("../workflow/approvals.ts"),
  },
  {
    name: "cancel",
    summary: "Stop a running or suspended run; by default the newest",
    args: [{ ...WORKFLOW, optional: true }],
    flags: [RUN, REASON, { name: "all", description: "Every such run of every workflow" }],
    examples: ["swamp workflow cancel release", "swamp workflow cancel --all"],
    needs: "repository",
    load: () => import("../workflow/cancel.ts"),
  },
  {
    name: "evaluate",
    summary: "Fill in a workflow's inputs and expand its forEach, without running it",
    args: [{ ...WORKFLOW, optional: true }],
    flags: [
      ...RUN_FLAGS.filter(({ name }) => ["input", "arg", "input-file"].includes(name)),
      { name: "all", description: "Every workflow; the default without one" },
    ],
    examples: ["swamp workflow evaluate release --input region=north"],
    needs: "repository",
    load: () => import("../workflow/evaluate.ts"),
  },
  {
    name: "trigger",
    summary: "Override when swamp serve runs a workflow, and with which inputs",
    withoutDatastore: true,
    subcommands: [{
      name: "set",
      summary: "Schedule a workflow without changing its file",
      args: [WORKFLOW],
      flags: [
        { name: "schedule", value: "CRON", description: "Five fields, or six with seconds first; in local time" },
        { name: "input", value: "KEY=VALUE", repeats: true, description: "Laid over the workflow's trigger.inputs" },
      ],
      examples: ["swamp workflow trigger set release --schedule '0 6 * * 1-5' --input region=north"],
      needs: "repository",
      load: () => import("../workflow/trigger_set.ts"),
    }, {
      name: "get",
      summary: "Show a workflow's own trigger, its override, and what they come to",
      args: [WORKFLOW],
      examples: ["swamp workflow trigger get release"],
      needs: "repository",
      load: () => import("../workflow/trigger_get.ts"),
    }, {
      name: "remove",
      summary: "Remove a workflow's override",
      args: [WORKFLOW],
      examples: ["swamp workflow trigger remove release"],
      needs: "repository",
      load: () => import("../workflow/trigger_remove.ts"),
    }],
  },
];
