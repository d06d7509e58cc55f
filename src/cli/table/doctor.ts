import type { Command } from "../kit/command.ts";
import { YES_FLAG } from "../kit/flags.ts";

export const DOCTOR_COMMANDS: Command[] = [{
  name: "doctor",
  summary: "Check the health of the repository",
  subcommands: [{
    name: "extensions",
    summary: "Build and load every extension file afresh, and say which fail",
    details: "Exits 1 if any file fails. With --verbose, healthy files are listed too.",
    flags: [
      { name: "repair", description: "Remove the bundles that belong to no file any more" },
      { name: "dry-run", description: "With --repair: only say what would be removed" },
      YES_FLAG,
    ],
    examples: ["swamp doctor extensions", "swamp doctor extensions --repair --dry-run"],
    needs: "repository",
    load: () => import("../doctor/extensions.ts"),
  }],
}];
