import type { Argument, Command } from "../kit/command.ts";
import { PICK_FLAG, YES_FLAG } from "../kit/flags.ts";
import { METHOD_HISTORY, MODEL_OUTPUT } from "./outputs.ts";
import { RUN_FLAGS } from "./run_flags.ts";

const A_MODEL: Argument = { name: "model", completes: "models" };
const ANY_MODEL: Argument = { ...A_MODEL, optional: true };
const A_TYPE: Argument = { name: "type", completes: "types" };
const QUERY: Argument = { name: "query", optional: true };

const METHOD: Command = {
  name: "method",
  summary: "Run a model's methods, and look at past runs",
  subcommands: [{
    name: "run",
    summary: "Run a method and store what it produces",
    details: "To run without a definition, give @TYPE in place of MODEL, and a NAME to keep the data under.",
    args: [A_MODEL, { name: "method" }, { name: "name", optional: true }],
    flags: RUN_FLAGS,
    examples: [
      "swamp model method run hello execute --input 'run=echo hi'",
      "swamp model method run hello execute --input-file inputs.yaml --timeout 5m",
      "swamp model method run @command/shell execute disk --input 'run=df -h'",
    ],
    needs: "repository",
    tool: { effect: "runs", flags: ["input", "timeout"] },
    load: () => import("../model/run.ts"),
  }, {
    name: "describe",
    summary: "Show what a method takes and what it may write",
    args: [A_MODEL, { name: "method" }],
    examples: ["swamp model method describe hello execute"],
    needs: "repository",
    load: () => import("../model/describe_method.ts"),
  }, METHOD_HISTORY],
};

const TYPE: Command = {
  name: "type",
  summary: "Find and describe the installed model types, or start a new one",
  withoutDatastore: true,
  subcommands: [{
    name: "search",
    aliases: ["list"],
    summary: "List the installed types",
    args: [QUERY],
    examples: ["swamp model type search shell"],
    needs: "repository if any",
    tool: { effect: "reads" },
    load: () => import("../model/search_types.ts"),
  }, {
    name: "describe",
    aliases: ["get"],
    summary: "Show a type's arguments, methods and data",
    args: [A_TYPE],
    flags: [{ name: "compact", description: "Only names and types, to save an agent's context" }],
    examples: ["swamp model type describe command/shell"],
    needs: "repository if any",
    tool: { effect: "reads", flags: ["compact"] },
    load: () => import("../model/describe_type.ts"),
  }, {
    name: "new",
    summary: "Write a working type to grow from, with its test and manifest",
    details: "TYPE reads @collective/name. The files go to extensions/models/COLLECTIVE/NAME/, and replace none.",
    args: [{ name: "type" }],
    examples: ["swamp model type new @acme/notes"],
    needs: "repository",
    load: () => import("../authoring/new_type.ts"),
  }],
};

export const MODEL: Command = {
  name: "model",
  summary: "Define models and run their methods",
  frontedBy: "method run",
  subcommands: [
    {
      name: "create",
      summary: "Write the definition of a new model",
      args: [A_TYPE, { name: "name" }],
      flags: [{
        name: "global-arg",
        value: "KEY=VALUE",
        repeats: true,
        description: "Set an argument for all its methods",
        asObject: "The arguments for all its methods, by name",
      }],
      examples: [
        "swamp model create command/shell hello",
        "swamp model create @acme/queue jobs --global-arg region=eu",
      ],
      needs: "repository",
      eventsAreResults: true,
      tool: { effect: "adds", flags: ["global-arg"] },
      load: () => import("../model/create.ts"),
    },
    METHOD,
    {
      name: "search",
      aliases: ["list"],
      summary: "List the models",
      args: [QUERY],
      flags: [PICK_FLAG, { name: "all", description: "Has no effect: without a query, all are listed" }],
      examples: ["swamp model search"],
      needs: "repository",
      jsonWhenPiped: true,
      tool: { effect: "reads" },
      load: () => import("../model/search.ts"),
    },
    {
      name: "get",
      summary: "Show a model and its methods",
      args: [A_MODEL],
      examples: ["swamp model get hello"],
      needs: "repository",
      tool: { effect: "reads" },
      load: () => import("../model/get.ts"),
    },
    {
      name: "edit",
      summary: "Open a definition in an editor, or replace it from stdin",
      args: [ANY_MODEL],
      examples: ["swamp model edit hello", "swamp model edit hello < hello.yaml"],
      needs: "repository",
      load: () => import("../model/edit.ts"),
    },
    {
      name: "delete",
      summary: "Delete a model with its runs and its data",
      args: [A_MODEL],
      flags: [YES_FLAG, { name: "force", short: "f", description: "Delete it even if it has data, and do not ask" }],
      examples: ["swamp model delete hello --force"],
      needs: "repository",
      load: () => import("../model/delete.ts"),
    },
    {
      name: "validate",
      summary: "Check one definition or all, and run their pre-flight checks",
      args: [ANY_MODEL],
      flags: [
        { name: "label", value: "LABEL", repeats: true, description: "Run only the checks with this label" },
        { name: "method", value: "METHOD", description: "Run only the checks that apply to this method" },
        { name: "skip-checks", description: "Run no checks, so that no secret is read and no service is called" },
      ],
      examples: ["swamp model validate", "swamp model validate hello --label policy"],
      needs: "repository",
      tool: { effect: "runs", flags: ["skip-checks"], readsWith: "skip-checks" },
      load: () => import("../model/validate.ts"),
    },
    {
      name: "smoke",
      summary: "Try a model's methods against the real service, touching nothing that exists",
      args: [A_MODEL],
      flags: [
        { name: "write", description: "Also create, update and delete resources named smoke-test-…" },
        { name: "plan", description: "Print the plan as YAML, and run nothing", resultOnly: true },
        { name: "plan-file", value: "FILE", description: "Follow this plan" },
        {
          name: "method",
          value: "METHOD",
          repeats: true,
          description: "Only this method, and the steps that it needs",
        },
        { name: "markdown", description: "Print a table for a pull request", resultOnly: true },
        { name: "timeout", value: "DURATION", description: "The longest that one call may take", default: "10m" },
      ],
      examples: [
        "swamp model smoke widgets",
        "swamp model smoke widgets --write --plan > smoke.yaml",
        "swamp model smoke widgets --write --plan-file smoke.yaml --markdown",
      ],
      needs: "repository",
      tool: { effect: "runs", flags: ["write", "plan", "method", "timeout"] },
      load: () => import("../model/smoke.ts"),
    },
    {
      name: "evaluate",
      summary: "Evaluate a definition's expressions without running anything",
      args: [ANY_MODEL],
      flags: [{ name: "all", description: "Every model, each after those that it refers to" }],
      examples: ["swamp model evaluate hello", "swamp model evaluate --all"],
      needs: "repository",
      load: () => import("../model/evaluate.ts"),
    },
    {
      name: "cancel",
      summary: "Stop a method that is running on this machine",
      args: [ANY_MODEL],
      flags: [
        { name: "all", description: "Stop those of every model" },
        { name: "reason", value: "TEXT", description: "Say why in the run's record" },
      ],
      examples: ["swamp model cancel hello --reason 'wrong region'"],
      needs: "repository",
      load: () => import("../model/cancel.ts"),
    },
    MODEL_OUTPUT,
    TYPE,
  ],
};
