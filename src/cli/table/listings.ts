import type { Command } from "../kit/command.ts";

export const LISTING_COMMANDS: Command[] = [];
