import { trustMembers } from "../../libswamp/install/trust.ts";
import { defineBody } from "../kit/command.ts";
import { mark } from "../view/layout.ts";
import { installerOf } from "./installer.ts";

export default defineBody({
  run(call) {
    const [word] = call.args;
    const [, on, off] = /^(?:(on|true|enable)|(off|false|disable))$/i.exec(word) ?? [];
    if (!on && !off) throw call.usageError(`Invalid value "${word}": it must be on or off`);
    return trustMembers(installerOf(call), Boolean(on));
  },
  render: ({ trustMemberCollectives }, { style }) =>
    `${mark(style, true)} The collectives that you belong to are ${trustMemberCollectives ? "" : "not "}trusted`,
});
