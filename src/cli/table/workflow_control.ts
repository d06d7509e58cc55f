import type { Argument, Command, Flag } from "../kit/command.ts";
import { RUN_FLAGS } from "./run_flags.ts";

const WORKFLOW: Argument = { name: "workflow" };
const RUN: Flag = { name: "run", value: "ID", description: "Which run, if there are several" };
const REASON: Flag = { name: "reason", value: "TEXT", description: "Why, for the record" };

const decision = (name: string, summary: string, reason: string): Command => ({
  name,
  summary,
  args: [WORKFLOW, { name: "step" }],
  flags: [RUN, REASON],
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
];
