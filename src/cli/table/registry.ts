import type { Command } from "../kit/command.ts";

export const REGISTRY_COMMANDS: Command[] = [];
