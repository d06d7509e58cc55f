import type { Command } from "../kit/command.ts";

export const SOURCE_COMMANDS: Command[] = [];
