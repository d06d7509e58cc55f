import type { Command } from "../kit/command.ts";

export const DATA: Command = {
  name: "data",
  summary: "Read the versioned data that methods have stored",
  subcommands: [{
    name: "get",
    summary: "Show a data item: its metadata and its content",
    args: [{ name: "model", optional: true, completes: "models" }, { name: "name", optional: true }],
    flags: [
      { name: "version", value: "N", description: "That version, in place of the latest" },
      { name: "no-content", description: "Leave the content out" },
      { name: "model", value: "MODEL", description: "The model, in place of the first argument" },
      { name: "name", value: "NAME", description: "The item, in place of the second argument" },
    ],
    examples: ["swamp data get hello result", "swamp data get hello result --version 1 --json"],
    needs: "repository",
    load: () => import("../data/get.ts"),
  }],
};
