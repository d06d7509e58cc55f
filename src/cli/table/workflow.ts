import type { Command } from "../kit/command.ts";
import { WORKFLOW_CONTROL_COMMANDS } from "./workflow_control.ts";
import { WORKFLOW_RUN_COMMANDS } from "./workflow_runs.ts";

export const WORKFLOW: Command = {
  name: "workflow",
  summary: "Define workflows, run them, and look at past runs",
  subcommands: [
    ...WORKFLOW_RUN_COMMANDS,
    ...WORKFLOW_CONTROL_COMMANDS,
  ],
};
