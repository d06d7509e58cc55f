import type { Command } from "../kit/command.ts";

export const AUDIT_COMMANDS: Command[] = [];
