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
      { name: "repair", description: "Pull broken extensions again, and remove the bundles that belong to no file" },
      { name: "dry-run", description: "With --repair: only say what would be done" },
      YES_FLAG,
    ],
    examples: ["swamp doctor extensions", "swamp doctor extensions --repair --dry-run"],
    needs: "repository",
    withoutDatastore: true,
    load: () => import("../doctor/extensions.ts"),
  }, {
    name: "audit",
    summary: "Check that an agent's shell commands get recorded",
    details: "It adds one made-up command to the trail, which swamp audit leaves out.",
    flags: [{ name: "tool", value: "TOOL", description: "The agent tool; by default the repository's first" }],
    examples: ["swamp doctor audit", "swamp doctor audit --tool cursor"],
    needs: "repository",
    withoutDatastore: true,
    load: () => import("../doctor/audit.ts"),
  }, {
    name: "workflows",
    summary: "Load every workflow file, and say which fail",
    details: "It checks syntax and shape. swamp workflow validate checks what the steps refer to as well.",
    examples: ["swamp doctor workflows"],
    needs: "repository",
    withoutDatastore: true,
    load: () => import("../doctor/workflows.ts"),
  }, {
    name: "secrets",
    summary: "Find definitions that hold a sensitive argument in clear",
    examples: ["swamp doctor secrets"],
    needs: "repository",
    load: () => import("../doctor/secrets.ts"),
  }, {
    name: "vaults",
    summary: "Find models that have sensitive output and no vault to keep it in",
    examples: ["swamp doctor vaults"],
    needs: "repository",
    load: () => import("../doctor/vaults.ts"),
  }, {
    name: "datastores",
    summary: "Check the datastore, the index of its data, and that no data lies outside the namespace",
    flags: [
      { name: "repair", description: "Say what a rebuild of the index would cover; with --yes, rebuild it" },
      YES_FLAG,
    ],
    examples: ["swamp doctor datastores", "swamp doctor datastores --repair --yes"],
    needs: "repository",
    withoutDatastore: true,
    load: () => import("../doctor/datastores.ts"),
  }, {
    name: "install",
    summary: "Say where the executable is, and whether you can replace it",
    examples: ["swamp doctor install"],
    load: () => import("../doctor/install.ts"),
  }],
}];
