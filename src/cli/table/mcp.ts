import type { Command } from "../kit/command.ts";
import { REPO_DIR_FLAG } from "../kit/flags.ts";

export const MCP: Command = {
  name: "mcp",
  summary: "Serve this repository to an agent, by the Model Context Protocol on stdin and stdout",
  details: "The tools are commands, and give their --json results. It ends when stdin closes.",
  // It has no `needs`, since each call opens the repository anew.
  flags: [
    { name: "allow-run", description: "Also offer the tools that run methods and workflows, or create models" },
    REPO_DIR_FLAG,
  ],
  examples: ["swamp mcp", "swamp mcp --allow-run --repo-dir ~/infra"],
  load: () => import("../mcp/serve.ts"),
};
