// Imported as text, the pages are part of the bundle, and are read from the checkout when running from source.
import gettingStarted from "../../../.claude/skills/swamp-getting-started/SKILL.md" with { type: "text" };
import data from "../../../.claude/skills/swamp/references/data.md" with { type: "text" };
import drivers from "../../../.claude/skills/swamp/references/drivers.md" with { type: "text" };
import expressions from "../../../.claude/skills/swamp/references/expressions.md" with { type: "text" };
import extensions from "../../../.claude/skills/swamp/references/extensions.md" with { type: "text" };
import models from "../../../.claude/skills/swamp/references/models.md" with { type: "text" };
import patterns from "../../../.claude/skills/swamp/references/patterns.md" with { type: "text" };
import publishing from "../../../.claude/skills/swamp/references/publishing.md" with { type: "text" };
import quality from "../../../.claude/skills/swamp/references/quality.md" with { type: "text" };
import reports from "../../../.claude/skills/swamp/references/reports.md" with { type: "text" };
import repository from "../../../.claude/skills/swamp/references/repository.md" with { type: "text" };
import smoke from "../../../.claude/skills/swamp/references/smoke.md" with { type: "text" };
import troubleshooting from "../../../.claude/skills/swamp/references/troubleshooting.md" with { type: "text" };
import vaults from "../../../.claude/skills/swamp/references/vaults.md" with { type: "text" };
import workflows from "../../../.claude/skills/swamp/references/workflows.md" with { type: "text" };
import swamp from "../../../.claude/skills/swamp/SKILL.md" with { type: "text" };
import { SKILL_FILE } from "./skill.ts";

/** The skills that ship with swamp: the files of each, by their path in its folder. */
export const OWN_SKILLS: Readonly<Record<string, Readonly<Record<string, string>>>> = {
  "swamp": {
    [SKILL_FILE]: swamp,
    "references/data.md": data,
    "references/drivers.md": drivers,
    "references/expressions.md": expressions,
    "references/extensions.md": extensions,
    "references/models.md": models,
    "references/patterns.md": patterns,
    "references/publishing.md": publishing,
    "references/quality.md": quality,
    "references/reports.md": reports,
    "references/repository.md": repository,
    "references/smoke.md": smoke,
    "references/troubleshooting.md": troubleshooting,
    "references/vaults.md": vaults,
    "references/workflows.md": workflows,
  },
  "swamp-getting-started": { [SKILL_FILE]: gettingStarted },
};
