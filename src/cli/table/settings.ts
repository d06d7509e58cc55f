import type { Command } from "../kit/command.ts";

export const SETTINGS_COMMANDS: Command[] = [];
