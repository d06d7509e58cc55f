import type { Command } from "../kit/command.ts";
import { YES_FLAG } from "../kit/flags.ts";

export const INSTALLING_COMMANDS: Command[] = [{
  name: "pull",
  summary: "Install an extension and its dependencies",
  details: "NAME may end in @VERSION. The archive is verified first, and a pull that fails changes nothing.",
  needs: "repository",
  args: [{ name: "name" }],
  flags: [
    { name: "force", short: "f", description: "Write over files that exist, as on a second pull" },
    { ...YES_FLAG, description: "The same as --force" },
    { name: "channel", value: "CHANNEL", choices: ["stable", "rc", "beta"], description: "Take the latest of this" },
  ],
  examples: ["swamp extension pull @acme/notes", "swamp extension pull @acme/notes@2026.01.02.1 --force"],
  load: () => import("../installing/pull.ts"),
}, {
  name: "install",
  summary: "Restore the extensions of the lockfile, as after a clone",
  needs: "repository",
  surplus: "swamp extension install restores the lockfile, and takes no name. To add one: swamp extension pull NAME",
  examples: ["swamp extension install"],
  load: () => import("../installing/install.ts"),
}, {
  name: "list",
  aliases: ["ls"],
  summary: "List the installed extensions",
  needs: "repository",
  flags: [
    { name: "check-updates", description: "Ask the registry for newer versions; the default on a terminal" },
    { name: "no-check-updates", description: "Do not ask the registry" },
  ],
  examples: ["swamp extension list"],
  load: () => import("../installing/list.ts"),
}, {
  name: "rm",
  aliases: ["remove"],
  summary: "Remove an installed extension, but not its dependencies",
  needs: "repository",
  args: [{ name: "name" }],
  flags: [YES_FLAG, { name: "force", short: "f", description: "The same as --yes" }],
  examples: ["swamp extension rm @acme/notes"],
  load: () => import("../installing/remove.ts"),
}, {
  name: "update",
  summary: "Bring extensions to the latest version of their channel",
  needs: "repository",
  args: [{ name: "name", optional: true }],
  flags: [{ name: "check", description: "Only look" }],
  examples: ["swamp extension update", "swamp extension update @acme/notes --check"],
  load: () => import("../installing/update.ts"),
}, {
  name: "outdated",
  summary: "List the extensions that are behind; exit 1 if one has an update",
  needs: "repository",
  examples: ["swamp extension outdated"],
  load: () => import("../installing/outdated.ts"),
}];
