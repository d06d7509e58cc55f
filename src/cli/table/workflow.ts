import type { Argument, Command } from "../kit/command.ts";
import { PICK_FLAG, YES_FLAG } from "../kit/flags.ts";
import { WORKFLOW_CONTROL_COMMANDS } from "./workflow_control.ts";
import { WORKFLOW_RUN_COMMANDS } from "./workflow_runs.ts";

const A_WORKFLOW: Argument = { name: "workflow", completes: "workflows" };
const ANY_WORKFLOW: Argument = { ...A_WORKFLOW, optional: true };

export const WORKFLOW: Command = {
  name: "workflow",
  summary: "Define workflows, run them, and look at past runs",
  subcommands: [
    {
      name: "create",
      summary: "Write the file of a new workflow",
      args: [{ name: "name" }],
      examples: ["swamp workflow create nightly"],
      needs: "repository",
      load: () => import("../workflow/create.ts"),
    },
    {
      name: "search",
      aliases: ["list"],
      summary: "List the workflows, those of extensions too",
      args: [{ name: "query", optional: true }],
      flags: [PICK_FLAG],
      examples: ["swamp workflow search"],
      needs: "repository",
      jsonWhenPiped: true,
      tool: { effect: "reads" },
      load: () => import("../workflow/search.ts"),
    },
    {
      name: "get",
      summary: "Show a workflow's inputs, jobs and steps",
      args: [A_WORKFLOW],
      flags: [{ name: "graph", description: "Draw the jobs and steps in the order in which they start" }],
      examples: ["swamp workflow get nightly", "swamp workflow get nightly --graph"],
      needs: "repository",
      tool: { effect: "reads" },
      load: () => import("../workflow/get.ts"),
    },
    {
      name: "edit",
      summary: "Open a workflow in an editor, or replace it from stdin",
      args: [ANY_WORKFLOW],
      examples: ["swamp workflow edit nightly", "swamp workflow edit nightly < nightly.yaml"],
      needs: "repository",
      load: () => import("../workflow/edit.ts"),
    },
    {
      name: "delete",
      summary: "Delete a workflow with its runs; the data of models stays",
      args: [A_WORKFLOW],
      flags: [YES_FLAG, { name: "force", short: "f", description: "The same as --yes" }],
      examples: ["swamp workflow delete nightly --yes"],
      needs: "repository",
      load: () => import("../workflow/delete.ts"),
    },
    {
      name: "validate",
      summary: "Check one workflow or all, without running anything",
      args: [ANY_WORKFLOW],
      examples: ["swamp workflow validate", "swamp workflow validate nightly"],
      needs: "repository",
      tool: { effect: "reads" },
      load: () => import("../workflow/validate.ts"),
    },
    {
      name: "schema",
      summary: "The format of a workflow's file",
      subcommands: [{
        name: "get",
        summary: "Show every key of a workflow; with --json, as JSON Schemas",
        examples: ["swamp workflow schema get --json"],
        load: () => import("../workflow/schema.ts"),
      }],
    },
    ...WORKFLOW_RUN_COMMANDS,
    ...WORKFLOW_CONTROL_COMMANDS,
  ],
};
