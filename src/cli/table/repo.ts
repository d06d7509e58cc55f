import type { Argument, Command, Flag } from "../kit/command.ts";
import { REPO_DIR_FLAG } from "../kit/flags.ts";

const PATH: Argument = { name: "path", optional: true, completes: "folders" };
const TOOL: Flag = {
  name: "tool",
  short: "t",
  value: "TOOL",
  repeats: true,
  choices: ["claude", "codex", "copilot", "cursor", "kiro", "opencode", "none"],
  description: "An agent tool to set up",
};

const INIT: Command = {
  name: "init",
  summary: "Make a folder a swamp repository",
  details: "Writes .swamp.yaml, the folders, a section in .gitignore, and instructions, skills and settings for each " +
    "agent tool. PATH is the current folder unless given, and is made if it is missing.",
  args: [PATH],
  flags: [
    { ...TOOL, default: "claude" },
    { name: "force", short: "f", description: "Start a new .swamp.yaml where there is one; definitions and data stay" },
  ],
  examples: ["swamp repo init", "swamp repo init infra --tool codex --tool cursor", "swamp repo init --tool none"],
  load: () => import("../repo/init.ts"),
};

export const REPO_COMMANDS: Command[] = [{
  name: "repo",
  summary: "Start a repository, or bring one up to this release",
  subcommands: [INIT, {
    name: "upgrade",
    summary: "Refresh the skills, instructions and settings that init wrote",
    details: "Your own text, keys and settings stay. --tool replaces the list of tools, and deletes no files.",
    args: [PATH],
    flags: [
      TOOL,
      { name: "include-gitignore", description: "Keep a section in .gitignore current from now on" },
      REPO_DIR_FLAG,
    ],
    examples: ["swamp repo upgrade", "swamp repo upgrade --tool claude --tool kiro"],
    load: () => import("../repo/upgrade.ts"),
  }],
}, { ...INIT, summary: "Short for repo init", examples: ["swamp init"] }];
