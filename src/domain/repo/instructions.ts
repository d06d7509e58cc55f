import { oneLine } from "../common/text.ts";
import type { ExtensionSkill, SkillSummary } from "../skills/skill.ts";

const RULES = `# Working with swamp

This is a swamp repository. A model wraps an API or a command; running one of its methods stores the outcome as
versioned data.

1. **Search before you write.** Look for an installed type (\`swamp model type search WORD\`), then for a published
   extension (\`swamp extension search WORD\`), and only then write one (\`swamp model type new @COLLECTIVE/NAME\`).
2. **Extend a type; do not wrap its service.** If a type lacks a method, add the method in \`extensions/models/\`.
   \`command/shell\` is for one-off commands, not for driving a service's CLI or API.
3. **Wire models together with expressions**, as in \`\${{ data.latest("MODEL", "NAME").attributes.FIELD }}\`. Do not paste
   values from one into another, or fetch again what is stored.
4. **Look before you destroy.** Ahead of a method that deletes, stops or replaces something, check the target with
   \`swamp model get MODEL --json\` and its stored data.
5. **Prefer one method over many targets** to parallel runs on one model, which only queue for its lock.
6. **Pin \`npm:\` imports** to an exact version.
7. **After a failure, read the summary report** before you retry:
   \`swamp report get @swamp/method-summary --model MODEL\`.
8. **\`swamp help\` is the schema** of every command and flag, as JSON. Ask it rather than guess, and add \`--json\` to
   any command whose output you parse.`;

const LONGEST_DESCRIPTION = 500;

/** The body of the managed section in an agent's instructions file. */
export function instructions(own: readonly SkillSummary[], installed: readonly ExtensionSkill[]): string {
  const list = (skills: readonly SkillSummary[]): string =>
    skills.map(({ name, description }) => `- \`${harmless(name)}\` - ${harmless(description)}`).join("\n");
  const byExtension = [...Map.groupBy(installed, ({ extension }) => extension)];
  return [
    RULES,
    "## Skills",
    list(own),
    ...installed.length ? ["Extensions bring more. `swamp skill show NAME` prints one."] : [],
    ...byExtension.map(([extension, skills]) => `From \`${harmless(extension)}\`:\n${list(skills)}`),
  ].join("\n\n");
}

/** Someone else's words, made unable to end the section or to fill it. */
function harmless(text: string): string {
  const stripped = text.replace(/<!--|-->/g, "");
  if (stripped !== text) return harmless(stripped);
  return [...oneLine(text.replace(/[\r\u2028\u2029]/g, "\n"))].slice(0, LONGEST_DESCRIPTION).join("");
}
