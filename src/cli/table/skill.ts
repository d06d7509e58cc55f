import type { Command } from "../kit/command.ts";

export const SKILL_COMMANDS: Command[] = [{
  name: "skill",
  summary: "Read the skills of installed extensions",
  withoutDatastore: true,
  subcommands: [{
    name: "list",
    aliases: ["ls"],
    summary: "List the skills of pulled extensions and of sources",
    needs: "repository",
    examples: ["swamp skill list"],
    load: () => import("../installing/list_skills.ts"),
  }, {
    name: "show",
    summary: "Print a skill's SKILL.md",
    needs: "repository",
    resultOnly: true,
    args: [{ name: "name" }],
    examples: ["swamp skill show triage", "swamp skill show @acme/tracker:triage"],
    load: () => import("../installing/show_skill.ts"),
  }],
}];
