import { oneLine } from "../../domain/common/text.ts";
import { listSkills } from "../../libswamp/install/show_skill.ts";
import { defineBody } from "../kit/command.ts";
import { blocks, columns, lines, nextStep, section, widthOf } from "../view/layout.ts";
import { printable } from "../view/printable.ts";
import { wrap } from "../view/wrap.ts";
import { installerOf } from "./installer.ts";

export default defineBody({
  run: (call) => listSkills(installerOf(call)),
  render({ skills }, { style, columns: width }) {
    if (!skills.length) {
      const search = "swamp extension search --content-type skills";
      return lines("No installed extension has a skill.", nextStep(style, "Find some", search));
    }
    const room = Math.max(30, width - 4 - Math.max(...skills.map(({ name }) => widthOf(name))));
    return blocks(
      Array.from(Map.groupBy(skills, ({ extension }) => extension), ([extension, own]) =>
        section(
          style,
          printable(extension),
          columns(
            own.map((skill) => [style.cyan(printable(skill.name)), wrap(printable(oneLine(skill.description)), room)]),
          ),
        )),
      nextStep(style, "Read one", "swamp skill show NAME"),
    );
  },
});
