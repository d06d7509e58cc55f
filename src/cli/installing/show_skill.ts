import { showSkill } from "../../libswamp/install/show_skill.ts";
import { defineBody } from "../kit/command.ts";
import { installerOf } from "./installer.ts";

export default defineBody({
  run: (call) => showSkill(installerOf(call), call.args[0]),
  render({ path, content }, _view, call) {
    const { files, root } = installerOf(call);
    // Byte for byte, except that somebody else's text does not get to drive a terminal.
    return call.terminal.isTerminal ? content.replace(/[^\P{Cc}\n\t]/gu, "") : files.read(`${root}/${path}`) ?? content;
  },
});
