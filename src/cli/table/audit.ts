import type { Command } from "../kit/command.ts";
import { RECORD_COMMAND } from "./audit_record.ts";

export const AUDIT_COMMANDS: Command[] = [{
  name: "audit",
  summary: "List the shell commands that an agent ran here, through swamp or not",
  details: "The hooks that swamp repo init installs record them, and they are kept for 7 days.",
  flags: [
    { name: "hours", value: "N", default: "24", description: "How far back" },
    { name: "all", description: "Also those that only look around, such as ls and git status" },
    { name: "session", value: "ID", description: "Only those of this session of the agent" },
    { name: "include-diagnostic", description: "With --all: also those that swamp doctor audit made up" },
  ],
  examples: ["swamp audit", "swamp audit --hours 2 --all"],
  needs: "repository",
  withoutDatastore: true,
  load: () => import("../audit/timeline.ts"),
  subcommands: [{ ...RECORD_COMMAND, load: () => import("../audit/record.ts") }],
}];
