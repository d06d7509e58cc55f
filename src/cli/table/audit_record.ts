import type { Command } from "../kit/command.ts";

/** Without its body, so that the hook's own entry can parse its line. */
export const RECORD_COMMAND: Command = {
  name: "record",
  summary: "Record the shell command in an agent's event, which is read from stdin",
  details: "It prints nothing and exits 0, whatever happens.",
  hidden: true,
  ignoresLine: true,
  flags: [
    { name: "from-hook", description: "Say that a hook is calling" },
    { name: "tool", value: "TOOL", default: "claude", description: "The agent tool that sent the event" },
  ],
};
