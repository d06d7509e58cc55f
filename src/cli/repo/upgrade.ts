import { listed } from "../../domain/common/text.ts";
import { installQuietly } from "../../libswamp/install/install_extensions.ts";
import { upgradeRepository } from "../../libswamp/repo/upgrade_repository.ts";
import { openHost } from "../../wiring/host.ts";
import { openInstaller } from "../../wiring/installer.ts";
import { defineBody } from "../kit/command.ts";
import { blocks, facts, indent, lines, mark, nextStep, section } from "../view/layout.ts";
import { droppedTools, skillFolders } from "./tool_facts.ts";

const MOST_FILES = 20;

export default defineBody({
  async run(call) {
    const host = openHost(call.log);
    const upgraded = await upgradeRepository(host, {
      path: call.args[0] || call.text("repo-dir") || Deno.env.get("SWAMP_REPO_DIR"),
      tools: call.list("tool"),
      includeGitignore: call.has("include-gitignore"),
    });
    await call.interruptible(() => installQuietly(openInstaller(host, upgraded.path)));
    return upgraded;
  },
  render({ path, previousVersion, newVersion, tools, removedTools, skillsUpdated, changedFiles }, { style }, call) {
    const was = previousVersion && previousVersion !== newVersion ? ` (was ${previousVersion})` : "";
    const more = changedFiles.length - MOST_FILES;
    return blocks(
      lines(
        `${mark(style, true)} Upgraded ${style.bold(path)}`,
        indent(facts(style, {
          version: newVersion + was,
          tools: listed(tools),
          dropped: droppedTools(removedTools),
          skills: skillsUpdated.length > 0 && skillFolders(tools),
        })),
      ),
      section(style, "Changed", lines(changedFiles.slice(0, MOST_FILES), more > 0 && `and ${more} more`)),
      !tools.length && !call.has("tool") && nextStep(style, "Set up an agent", "swamp repo upgrade --tool claude"),
    );
  },
});
