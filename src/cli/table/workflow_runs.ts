import type { Command } from "../kit/command.ts";

export const WORKFLOW_RUN_COMMANDS: Command[] = [];
