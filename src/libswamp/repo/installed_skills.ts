import { dirname, join, resolve } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { warn } from "../../domain/common/log.ts";
import { compareText } from "../../domain/common/text.ts";
import { isFields } from "../../domain/common/values.ts";
import { readDocument, readText } from "../../domain/files/parse.ts";
import type { RepoConfig } from "../../domain/repo/config.ts";
import { TOOLS } from "../../domain/repo/tools.ts";
import { type ExtensionSkill, SKILL_FILE, summariseSkill } from "../../domain/skills/skill.ts";
import type { Host } from "../../domain/workspace/workspace.ts";

const SKILL_FOLDERS = [
  ...Object.values(TOOLS).map(({ extensionSkills }) => extensionSkills),
  ".swamp/pulled-extensions/skills",
];

/** The skills that the lockfile gives to pulled extensions, each once. What cannot be read is left out, with a warning. */
export function installedSkills({ files, observer }: Host, root: string, config: RepoConfig): ExtensionSkill[] {
  const orWarn = <T>(read: () => T): T | undefined => {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof SwampError)) throw error;
      return void warn(observer, `The list of skills is incomplete: ${error.message}`);
    }
  };
  const lockfile = resolve(root, config.modelsDir ?? "extensions/models", "upstream_extensions.json");
  const pulled = orWarn(() => readDocument(files, lockfile));
  const skills = new Map<string, ExtensionSkill>();
  for (const [extension, entry] of Object.entries(isFields(pulled) ? pulled : {})) {
    const paths = isFields(entry) && Array.isArray(entry.files) ? entry.files.map(String) : [];
    for (const folder of paths.filter((path) => SKILL_FOLDERS.includes(dirname(path)))) {
      const file = join(root, folder, SKILL_FILE);
      const summary = files.kind(file) && orWarn(() => summariseSkill(readText(files, file) ?? "", file));
      if (summary) skills.set(`${extension} ${summary.name}`, { ...summary, extension });
    }
  }
  return [...skills].sort(([a], [b]) => compareText(a, b)).map(([, skill]) => skill);
}
