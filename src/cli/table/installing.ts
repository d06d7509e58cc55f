import type { Command } from "../kit/command.ts";

export const INSTALLING_COMMANDS: Command[] = [];
