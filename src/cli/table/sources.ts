import type { Argument, Command } from "../kit/command.ts";

const PATH: Argument = { name: "path", completes: "folders" };

export const SOURCE_COMMANDS: Command[] = [{
  name: "source",
  summary: "Load extensions from other folders, where they are",
  subcommands: [{
    name: "add",
    summary: "Load the extensions of a folder, and copy its skills",
    details: "PATH is absolute or relative to the repository. It may hold ~, $VARIABLES and globs.",
    needs: "repository",
    args: [PATH],
    flags: [{ name: "only", value: "KINDS", repeats: true, description: "Only these kinds, such as models,vaults" }],
    examples: ["swamp extension source add ../toolbox", "swamp extension source add '~/kits/*' --only models"],
    load: () => import("../installing/change_source.ts"),
  }, {
    name: "rm",
    aliases: ["remove"],
    summary: "Stop loading a folder, and delete the copies of its skills",
    needs: "repository",
    args: [PATH],
    examples: ["swamp extension source rm ../toolbox"],
    load: () => import("../installing/change_source.ts"),
  }, {
    name: "list",
    aliases: ["ls"],
    summary: "List the sources and what they provide",
    needs: "repository",
    examples: ["swamp extension source list"],
    load: () => import("../installing/list_sources.ts"),
  }],
}];
