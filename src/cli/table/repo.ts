import type { Command } from "../kit/command.ts";

export const REPO_COMMANDS: Command[] = [];
