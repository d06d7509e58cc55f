import type { Command } from "../kit/command.ts";
import { AUDIT_COMMANDS } from "./audit.ts";
import { COMPLETION_COMMANDS } from "./completions.ts";
import { DATA } from "./data.ts";
import { DATASTORE_COMMANDS } from "./datastore.ts";
import { DOCTOR_COMMANDS } from "./doctor.ts";
import { EXTENSION } from "./extension.ts";
import { MCP } from "./mcp.ts";
import { MODEL } from "./model.ts";
import { outOfScope } from "./out_of_scope.ts";
import { REGISTRY_COMMANDS } from "./registry.ts";
import { REPO_COMMANDS } from "./repo.ts";
import { REPORT_COMMANDS } from "./report.ts";
import { RUN_COMMANDS } from "./runs.ts";
import { SERVE } from "./serve.ts";
import { SETTINGS_COMMANDS } from "./settings.ts";
import { SKILL_COMMANDS } from "./skill.ts";
import { VAULT } from "./vault.ts";
import { WORKER } from "./worker.ts";
import { WORKFLOW } from "./workflow.ts";

export const ROOT: Command = {
  name: "swamp",
  summary: "Automation for AI agents and the people who review their work",
  details: "A model wraps an API or a command. Running one of its methods stores what happened as versioned data.",
  examples: [
    "swamp repo init",
    "swamp model create command/shell hello",
    "swamp model method run hello execute --input 'run=echo hi'",
    "swamp data get hello result",
  ],
  subcommands: [
    MODEL,
    WORKFLOW,
    DATA,
    VAULT,
    EXTENSION,
    SERVE,
    WORKER,
    MCP,
    ...AUDIT_COMMANDS,
    ...DATASTORE_COMMANDS,
    ...REGISTRY_COMMANDS,
    ...SETTINGS_COMMANDS,
    ...SKILL_COMMANDS,
    ...REPO_COMMANDS,
    ...REPORT_COMMANDS,
    ...RUN_COMMANDS,
    ...DOCTOR_COMMANDS,
    ...COMPLETION_COMMANDS,
    {
      name: "help",
      summary: "Describe the commands as JSON, for programs and agents",
      args: [{ name: "command", optional: true, variadic: true }],
      examples: ["swamp help", "swamp help model method run"],
      load: () => import("../help/help.ts"),
    },
    {
      name: "version",
      summary: "Print the version",
      examples: ["swamp version --json"],
      load: () => import("../help/version.ts"),
    },
    ...outOfScope("access", "agent", "quest", "source"),
  ],
};
