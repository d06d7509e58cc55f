import { listed, shellWord } from "../../domain/common/text.ts";
import { placesOf } from "../../domain/repo/tools.ts";
import { initRepository } from "../../libswamp/repo/init_repository.ts";
import { openHost } from "../../wiring/host.ts";
import { defineBody } from "../kit/command.ts";
import { blocks, facts, indent, lines, mark, section, shortPath } from "../view/layout.ts";
import { droppedTools, skillFolders } from "./tool_facts.ts";

export default defineBody({
  run: (call) =>
    initRepository(openHost(call.log), {
      path: call.args[0] ?? call.text("repo-dir"),
      tools: call.list("tool"),
      force: call.has("force"),
    }),
  render({ path, tools, removedTools, skillsCopied, gitignoreAction, nextSteps }, { style }) {
    const instructions = new Set(placesOf(tools).map((places) => places.instructions));
    const enter = path !== Deno.cwd() && `Go there: cd ${shellWord(shortPath(path, Deno.cwd()))}`;
    const steps = lines(enter, nextSteps).replace(/(?<=: ).*/g, style.cyan);
    return blocks(
      lines(
        `${mark(style, true)} Started a swamp repository in ${style.bold(path)}`,
        indent(facts(style, {
          "tools": listed(tools),
          "dropped": droppedTools(removedTools),
          "instructions": [...instructions].join(", "),
          "skills": skillsCopied.length > 0 && skillFolders(tools),
          ".gitignore": gitignoreAction,
        })),
      ),
      section(style, "Next", steps),
    );
  },
});
