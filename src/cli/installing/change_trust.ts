import { distrustCollective, trustCollective } from "../../libswamp/install/trust.ts";
import { defineBody } from "../kit/command.ts";
import { mark } from "../view/layout.ts";
import { installerOf } from "./installer.ts";

export default defineBody({
  run: (call) =>
    (call.path.at(-1)?.name === "add" ? trustCollective : distrustCollective)(installerOf(call), call.args[0]),
  render: ({ action, collective }, { style }) =>
    `${mark(style, true)} Extensions of ${style.bold(`@${collective}`)} are ${
      action === "added" ? "now" : "no longer"
    } ` +
    "pulled when a type is needed",
});
