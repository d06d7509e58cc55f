import type { Command } from "../kit/command.ts";
import { outOfScope } from "./out_of_scope.ts";

export const SERVE: Command = {
  name: "serve",
  summary: "Run workflows on their schedules and for webhooks, until stopped",
  details: "It listens on loopback only. SIGTERM or Ctrl-C cancels the runs that it has, and ends it.",
  flags: [
    { name: "port", value: "N", default: "9090", description: "The port; 0 for any that is free" },
    { name: "host", value: "ADDRESS", default: "127.0.0.1", description: "A loopback address to listen on" },
    { name: "no-schedule", description: "Start no run by a schedule" },
    {
      name: "webhook",
      value: "SPEC",
      repeats: true,
      description: "ROUTE:WORKFLOW:SECRET[:SCHEME[:HEADER[:PREFIX]]]. SECRET may be @env=VAR, @file=PATH or " +
        "@vault=VAULT:KEY; SCHEME is github, linear, stripe, slack or generic",
    },
    { name: "config", value: "FILE", default: ".swamp/serve.yaml", description: "Has port, host and webhooks" },
  ],
  examples: ["swamp serve", "swamp serve --port 8080 --webhook /hooks/push:deploy:@env=HOOK_SECRET"],
  needs: "repository",
  // Each run opens that anew.
  withoutDatastore: true,
  load: () => import("../serve/serve.ts"),
  subcommands: outOfScope("daemon", "reload"),
};
