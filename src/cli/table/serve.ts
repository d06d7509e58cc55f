import type { Command } from "../kit/command.ts";
import { REPO_DIR_FLAG } from "../kit/flags.ts";

export const SERVE: Command = {
  name: "serve",
  summary: "Run workflows on their schedules and for webhooks, until stopped",
  details: "It listens on loopback only. SIGTERM or Ctrl-C cancels the runs that it has, and ends it.",
  // It has no `needs`, since each run opens the repository anew.
  flags: [
    { name: "port", value: "N", default: "9090", description: "The port; 0 for any that is free" },
    { name: "host", value: "ADDRESS", default: "127.0.0.1", description: "A loopback address to listen on" },
    { name: "no-schedule", description: "Start no run by a schedule" },
    REPO_DIR_FLAG,
  ],
  examples: ["swamp serve"],
  load: () => import("../serve/serve.ts"),
};
