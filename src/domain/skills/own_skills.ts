// Imported as text, the pages are part of the bundle, and are read from the checkout when running from source.
import gettingStarted from "../../../.claude/skills/swamp-getting-started/SKILL.md" with { type: "text" };
import swamp from "../../../.claude/skills/swamp/SKILL.md" with { type: "text" };
import { SKILL_FILE } from "./skill.ts";

/** The skills that ship with swamp: the files of each, by their path in its folder. */
export const OWN_SKILLS: Readonly<Record<string, Readonly<Record<string, string>>>> = {
  "swamp": { [SKILL_FILE]: swamp },
  "swamp-getting-started": { [SKILL_FILE]: gettingStarted },
};
