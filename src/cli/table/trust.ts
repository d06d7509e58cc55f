import type { Command } from "../kit/command.ts";

export const TRUST_COMMANDS: Command[] = [];
