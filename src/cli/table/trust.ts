import type { Command } from "../kit/command.ts";

export const TRUST_COMMANDS: Command[] = [{
  name: "trust",
  summary: "Choose whose extensions are pulled when a type is missing",
  subcommands: [{
    name: "list",
    aliases: ["ls"],
    summary: "List the trusted collectives",
    needs: "repository",
    examples: ["swamp extension trust list"],
    load: () => import("../installing/list_trust.ts"),
  }, {
    name: "add",
    summary: "Trust a collective",
    needs: "repository",
    args: [{ name: "collective" }],
    examples: ["swamp extension trust add acme"],
    load: () => import("../installing/change_trust.ts"),
  }, {
    name: "rm",
    aliases: ["remove"],
    summary: "Stop trusting a collective",
    needs: "repository",
    args: [{ name: "collective" }],
    examples: ["swamp extension trust rm swamp"],
    load: () => import("../installing/change_trust.ts"),
  }, {
    name: "auto-trust",
    summary: "Trust the collectives that you belong to, or not",
    needs: "repository",
    args: [{ name: "state", completes: ["on", "off"] }],
    examples: ["swamp extension trust auto-trust on"],
    load: () => import("../installing/auto_trust.ts"),
  }],
}];
