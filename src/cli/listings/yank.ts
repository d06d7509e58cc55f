import { type Yank, yankExtension } from "../../libswamp/listings/curate.ts";
import { defineBody } from "../kit/command.ts";
import { required } from "../registry/options.ts";
import { blocks, mark, nextStep } from "../view/layout.ts";
import { registryOf, yankRequestOf, yankScope } from "./options.ts";

export default defineBody<{ yanked: Yank }>({
  run: (call) => yankExtension(registryOf(call), { ...yankRequestOf(call, "Yank"), reason: required(call, "reason") }),
  render({ yanked }, { style }) {
    const words = [yanked.name, yanked.version, yanked.channel && `--channel ${yanked.channel}`].filter(Boolean);
    return blocks(
      `${mark(style, true)} Yanked ${yankScope(yanked)}`,
      nextStep(style, "Take it back with", `swamp extension unyank ${words.join(" ")}`),
    );
  },
});
