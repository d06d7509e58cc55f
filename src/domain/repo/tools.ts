import { SwampError } from "../common/errors.ts";
import { didYouMean } from "../common/suggest.ts";
import { own } from "../common/values.ts";
import type { RepoConfig } from "./config.ts";

/** Where an agent tool looks for guidance. */
export interface ToolPlaces {
  /** Relative to the repository. */
  instructions: string;
  /** What the tool needs at the top of that file to load it in every conversation. */
  frontMatter?: string;
  /** For the skills that ship with swamp; relative to the home folder. */
  ownSkills: string;
  /** For the skills of extensions; relative to the repository. */
  extensionSkills: string;
  /** Its files that are no part of the repository's history. */
  ignored?: string[];
}

const SHARED: ToolPlaces = {
  instructions: "AGENTS.md",
  ownSkills: ".agents/skills",
  extensionSkills: ".agents/skills",
};

export const TOOLS: Readonly<Record<string, ToolPlaces>> = {
  claude: {
    instructions: "CLAUDE.md",
    ownSkills: ".claude/skills",
    extensionSkills: ".claude/skills",
    ignored: [
      ".claude/worktrees/",
      ".claude/settings.local.json",
      ".claude/scheduled_tasks.lock",
      ".claude/scheduled_tasks.json",
    ],
  },
  codex: SHARED,
  copilot: SHARED,
  cursor: {
    instructions: ".cursor/rules/swamp.mdc",
    frontMatter: "description: How to work in this swamp repository\nalwaysApply: true",
    ownSkills: ".agents/skills",
    extensionSkills: ".cursor/skills",
  },
  kiro: {
    instructions: ".kiro/steering/swamp-rules.md",
    frontMatter: "inclusion: always",
    ownSkills: ".kiro/skills",
    extensionSkills: ".kiro/skills",
  },
  opencode: SHARED,
};

const NONE = "none";

/**
 * The tools that a user named, each once, in order.
 * @throws SwampError for an unknown one, or `none` beside another.
 */
export function chooseTools(names: readonly string[]): string[] {
  const chosen = [...new Set(names)];
  const known = [...Object.keys(TOOLS), NONE];
  const unknown = chosen.find((name) => !known.includes(name));
  if (unknown !== undefined) {
    throw new SwampError("invalid_usage", `Unknown tool "${unknown}": it must be one of ${known.join(", ")}`, {
      hint: `${didYouMean(unknown, known)}${
        unknown.includes(",") ? "Give one name to each --tool." : "Correct --tool."
      }`,
    });
  }
  if (!chosen.includes(NONE)) return chosen;
  if (chosen.length === 1) return [];
  throw new SwampError("invalid_usage", `The tool "${NONE}" cannot be combined with another`, {
    hint: `Give --tool ${NONE} alone, or leave it out.`,
  });
}

/** The tools that `.swamp.yaml` lists, in either form. They may include some that we do not know. */
export function enrolledTools({ tools, tool }: RepoConfig): string[] {
  return [...new Set(tools ?? (tool ? [tool] : []))].filter((name) => name !== NONE);
}

/** The places of those tools that we know. */
export function placesOf(tools: readonly string[]): ToolPlaces[] {
  return tools.flatMap((name) => own(TOOLS, name) ?? []);
}

/** For programs that know of one tool only: that tool, `none`, or `null` for several. */
export function soleTool(tools: readonly string[]): string | null {
  return tools.length > 1 ? null : tools[0] ?? NONE;
}
