import type { Command } from "../kit/command.ts";
import { outOfScope } from "./out_of_scope.ts";

export const WORKER: Command = {
  name: "worker",
  summary: "Run the steps that others send by the queue driver, until stopped",
  details: "It needs SWAMP_QUEUE_URL and SWAMP_QUEUE_KEY, and no repository. Steps run in the current folder. After " +
    "SIGTERM or Ctrl-C it finishes those that it has.",
  flags: [
    {
      name: "queue",
      value: "NAME",
      default: "default",
      description: 'Serve the steps with this "queue" in driverConfig',
    },
    { name: "label", value: "KEY=VALUE", repeats: true, description: "For a step's labels to match" },
    { name: "name", value: "NAME", description: "For a step's target; by default the host name and the pid" },
    { name: "concurrency", value: "N", default: "1", description: "How many steps it runs at once" },
    {
      name: "driver",
      value: "NAME",
      choices: ["raw", "sandbox", "docker"],
      default: "raw",
      description: "Where it runs them",
    },
    { name: "driver-config", value: "JSON", description: "The driverConfig of that driver" },
  ],
  examples: [
    "swamp worker --name builder --label region=eu --concurrency 4",
    `swamp worker --driver docker --driver-config '{"image": "denoland/deno"}'`,
  ],
  load: () => import("../worker/work.ts"),
  subcommands: [{
    name: "list",
    summary: "List the workers that are alive",
    examples: ["swamp worker list --json"],
    load: () => import("../worker/list_workers.ts"),
  }, ...outOfScope("connect", "daemon", "token")],
};
