import { shellWord } from "../../domain/common/text.ts";
import { shownPath } from "../../domain/files/paths.ts";
import { type NewType, newType } from "../../libswamp/publish/new_type.ts";
import { openPublishing } from "../../wiring/publishing.ts";
import { defineBody } from "../kit/command.ts";
import { blocks, indent, lines, mark, section, shortPath } from "../view/layout.ts";

export default defineBody<NewType & { nextSteps: Record<string, string[]> }>({
  async run({ workspace, args }) {
    const made = await newType(openPublishing(workspace), args[0]);
    const { type, suggestedName: name } = made;
    // A relative path would start at that folder rather than at the repository.
    const isMoved = workspace.env().SWAMP_EXTENSIONS_DIR;
    const manifest = shellWord(isMoved ? made.manifest : shownPath(workspace.root, made.manifest));
    const nextSteps = {
      run: [`swamp model create ${type} ${name}`, `swamp model method run ${name} list`],
      test: [`swamp extension test ${manifest}`],
      publish: [`swamp extension push ${manifest} --dry-run`],
    };
    return { ...made, nextSteps };
  },
  render: ({ type, files, nextSteps: { run, test, publish } }, { style }, { host }) =>
    blocks(
      lines(`${mark(style, true)} Created ${style.bold(type)}`, files.map((path) => indent(shortPath(path, host.cwd)))),
      Object.entries({ "Run it": run, "Edit model.ts, and test it": test, "See that it can be published": publish })
        .map(([title, commands]) => section(style, title, lines(commands.map(style.cyan)))),
    ),
});
