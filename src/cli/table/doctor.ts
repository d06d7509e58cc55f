import type { Command } from "../kit/command.ts";

export const DOCTOR_COMMANDS: Command[] = [];
