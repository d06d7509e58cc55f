// What `init` and `upgrade` both keep current.
import { join, resolve } from "pathe";
import { explain, SwampError } from "../../domain/common/errors.ts";
import { warn } from "../../domain/common/log.ts";
import { once, own } from "../../domain/common/values.ts";
import type { Site } from "../../domain/installing/installer.ts";
import type { RepoConfig } from "../../domain/repo/config.ts";
import { decodeProse, encodingOf } from "../../domain/repo/encoding.ts";
import { instructions } from "../../domain/repo/instructions.ts";
import { withIgnoreSection, withMarkdownSection, withSectionRefreshed } from "../../domain/repo/managed_section.ts";
import { mergeSettings } from "../../domain/repo/merge_settings.ts";
import { settingsOf } from "../../domain/repo/tool_settings.ts";
import { enrolledTools, placesOf, TOOLS } from "../../domain/repo/tools.ts";
import { OWN_SKILLS } from "../../domain/skills/own_skills.ts";
import { SKILL_FILE, summariseSkill } from "../../domain/skills/skill.ts";
import { extensionFolders } from "../../domain/workspace/extension_folders.ts";
import type { Host } from "../../domain/workspace/workspace.ts";
import { installedSkills } from "./installed_skills.ts";
import { type FileAction, Plan } from "./plan.ts";

export type GitignoreAction = FileAction | "skipped";

export interface ManagedFiles {
  /** The names of the skills that are installed in the home folder. */
  skills: string[];
  instructionsChanged: boolean;
  settingsChanged: boolean;
  gitignoreAction: GitignoreAction;
  /** Writes the skills, then all that the repository's plan holds by then. */
  apply(): Promise<void>;
}

/** @throws SwampError, having written nothing, if one of the files cannot be brought up to date. */
export function planManagedFiles(host: Host, plan: Plan, tools: string[], config: RepoConfig): ManagedFiles {
  for (const tool of tools.filter((name) => !own(TOOLS, name))) {
    warn(host.observer, `The tool "${tool}" is unknown to this release, so nothing is written for it.`);
  }
  const gitignoreAction = config.gitignoreManaged ? planGitignore(host, plan, tools) : "skipped";
  const instructionsChanged = anyChange(planInstructions(host, plan, tools, config));
  const settingsChanged = anyChange(
    tools.flatMap((tool) => settingsOf(tool, () => locateSwamp(host))).map((setting) =>
      "text" in setting
        ? plan.replace(setting.path, setting.text)
        : plan.edit(setting.path, (text, file) => mergeSettings(text, setting.json, file))
    ),
  );
  const skillPlans = planOwnSkills(host, tools);
  return {
    skills: skillPlans.length ? Object.keys(OWN_SKILLS) : [],
    instructionsChanged,
    settingsChanged,
    gitignoreAction,
    async apply() {
      for (const each of [...skillPlans, plan]) await each.apply();
    },
  };
}

/** The program's version as a repository records it. */
export function recordedVersion({ version }: Host): string {
  return version.replace(/-.*/, "");
}

function anyChange(actions: FileAction[]): boolean {
  return actions.some((action) => action !== "unchanged");
}

function planGitignore({ observer }: Host, plan: Plan, tools: string[]): FileAction {
  const patterns = [".swamp/", ".swamp-sources.yaml", ...placesOf(tools).flatMap(({ ignored = [] }) => ignored)];
  return plan.edit(".gitignore", (text, file) => withIgnoreSection(text, patterns, file), (bytes, file) => {
    if (encodingOf(bytes).startsWith("utf-16")) {
      warn(observer, `${file} is UTF-16, which git does not read. Save it as UTF-8, or .swamp/ may get committed.`);
    }
    return decodeProse(bytes, file);
  });
}

function planInstructions(host: Host, plan: Plan, tools: string[], config: RepoConfig): FileAction[] {
  const places = placesOf(tools);
  if (!places.length) return [];
  const { root } = plan;
  const body = sectionBody({ ...host, root, config, extensionFolder: extensionFolders(host, root, config) });
  return places.map(({ instructions: name, frontMatter }) =>
    plan.edit(name, (text, file) => withMarkdownSection(text, body, file, frontMatter), decodeProse)
  );
}

/** Brings the list of skills up to date in each instructions file that has our section. One that is broken is warned about. */
export async function refreshInstructions(site: Site): Promise<void> {
  const body = once(() => sectionBody(site));
  const names = new Set(placesOf(enrolledTools(site.config)).map(({ instructions }) => instructions));
  for (const name of [...names].filter((name) => site.files.kind(join(site.root, name)))) {
    try {
      const plan = new Plan(site, site.root);
      plan.edit(name, (text, file) => withSectionRefreshed(text, body(), file), decodeProse);
      await plan.apply();
    } catch (error) {
      if (!(error instanceof SwampError)) throw error;
      warn(site.observer, `The list of skills is out of date: ${explain(error)} Then run swamp repo upgrade.`);
    }
  }
}

function sectionBody(site: Site): string {
  const ours = Object.values(OWN_SKILLS).map((files) => summariseSkill(files[SKILL_FILE], SKILL_FILE));
  return instructions(ours, installedSkills(site));
}

/** A plan for each skill's folder, so that any folder above may be a symlink, as with dotfiles kept in git. */
function planOwnSkills(host: Host, tools: string[]): Plan[] {
  const { home, cwd, observer } = host;
  const folders = [...new Set(placesOf(tools).map(({ ownSkills }) => ownSkills))];
  if (!home) {
    if (folders.length) {
      warn(observer, "HOME is not set, so no skills are installed. Set it and run swamp repo upgrade.");
    }
    return [];
  }
  return folders.flatMap((folder) =>
    Object.entries(OWN_SKILLS).map(([name, files]) => {
      const plan = new Plan(host, resolve(cwd, home, folder, name));
      for (const [path, text] of Object.entries(files)) plan.replace(path, text);
      return plan;
    })
  );
}

/** Symlinks are not resolved: the name on the PATH outlives the release that it points to. */
function locateSwamp({ env, files, observer }: Host): string {
  const candidates = (env().PATH ?? "").split(":").filter((folder) => folder.startsWith("/"));
  const found = candidates.map((folder) => join(folder, "swamp")).find((path) => files.kind(path) === "file");
  if (!found) warn(observer, "swamp is not on the PATH, so hooks may not find it. Add it and run swamp repo upgrade.");
  return found ?? "swamp";
}
