import type { Command } from "../kit/command.ts";

export const SKILL_COMMANDS: Command[] = [];
