import type { Command } from "../kit/command.ts";

export const REPORT_COMMANDS: Command[] = [];
