import { parseDocument } from "../files/parse.ts";
import { conform, FILLED_TEXT, record } from "../schemas/shapes.ts";

/** The file that makes a folder a skill. */
export const SKILL_FILE = "SKILL.md";

export interface SkillSummary {
  name: string;
  description: string;
}

export interface ExtensionSkill extends SkillSummary {
  extension: string;
}

const FRONT_MATTER = record({ name: FILLED_TEXT, description: FILLED_TEXT });

/** With its opening line, so that the line numbers of an error are the file's. Empty if the text starts with none. */
export function frontMatterOf(markdown: string): string {
  return /^---[ \t]*[\r\n][^]*?(?=^---[ \t]*$)/my.exec(markdown)?.[0] ?? "";
}

/** @throws SwampError unless the text starts with front matter that has a name and a description. */
export function summariseSkill(markdown: string, file: string): SkillSummary {
  const head = frontMatterOf(markdown);
  const { name, description } = conform<SkillSummary>(FRONT_MATTER, parseDocument(head, file) ?? {}, "skill", file);
  return { name, description };
}
