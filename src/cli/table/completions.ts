import type { Command } from "../kit/command.ts";

export const COMPLETION_COMMANDS: Command[] = [];
