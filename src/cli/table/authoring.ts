import type { Command, Flag } from "../kit/command.ts";
import { YES_FLAG } from "../kit/flags.ts";

const MANIFEST = [{ name: "manifest" }];
const EXTENSIONS_DIR: Flag = {
  name: "extensions-dir",
  value: "DIR",
  description: "Where the manifest's path and extensions/ start; by default the repository",
};

export const AUTHORING_COMMANDS: Command[] = [{
  name: "push",
  summary: "Check, pack and publish an extension",
  details: "MANIFEST is a manifest.yaml or its folder. With --json, a document is printed for each stage.",
  args: MANIFEST,
  flags: [
    { name: "dry-run", description: "Do all but the upload; needs neither credentials nor a registry" },
    YES_FLAG,
    { name: "force", short: "f", description: "The same as --yes" },
    { name: "release-notes", value: "TEXT", description: "Notes for this version, in place of the manifest's" },
    { name: "channel", value: "CHANNEL", choices: ["beta", "rc", "stable"], description: "The channel to publish on" },
    {
      name: "version-suffix",
      value: "KIND",
      choices: ["epoch"],
      description: "Take today's date and the Unix time as the version",
    },
    { name: "skip-upgrade-check", description: "Do not warn of models that have no upgrades" },
    EXTENSIONS_DIR,
  ],
  examples: ["swamp extension push manifest.yaml --dry-run", "swamp extension push manifest.yaml --channel beta --yes"],
  needs: "repository",
  load: () => import("../authoring/push.ts"),
}, {
  name: "fmt",
  summary: "Format and lint the files of an extension",
  details: "Exits 1 if something remains that would stop a push.",
  args: MANIFEST,
  flags: [{ name: "check", description: "Change nothing, and only say what is wrong" }, EXTENSIONS_DIR],
  examples: ["swamp extension fmt manifest.yaml", "swamp extension fmt manifest.yaml --check"],
  needs: "repository",
  load: () => import("../authoring/fmt.ts"),
}, {
  name: "test",
  summary: "Run the unit tests of an extension",
  details: "Runs each NAME_test.ts that lies beside a file of the extension, with all your rights. Needs no Deno.",
  args: MANIFEST,
  flags: [EXTENSIONS_DIR],
  examples: ["swamp extension test manifest.yaml"],
  needs: "repository",
  load: () => import("../authoring/test.ts"),
}, {
  name: "quality",
  summary: "Score an extension, and say how to raise the score",
  details: "Fails where a dry run of push would. A low score exits 0.",
  args: MANIFEST,
  flags: [EXTENSIONS_DIR],
  examples: ["swamp extension quality manifest.yaml"],
  needs: "repository",
  load: () => import("../authoring/quality.ts"),
}];
