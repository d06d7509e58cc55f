import type { Command } from "../kit/command.ts";

export const AUTHORING_COMMANDS: Command[] = [];
