import type { Command } from "../kit/command.ts";

export const DATASTORE_COMMANDS: Command[] = [];
