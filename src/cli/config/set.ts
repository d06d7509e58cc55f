import { setSetting } from "../../libswamp/settings/user_settings.ts";
import { openHost } from "../../wiring/host.ts";
import { defineBody } from "../kit/command.ts";
import { lines, mark } from "../view/layout.ts";

export default defineBody({
  run: ({ log, args: [key, value] }) => setSetting(openHost(log), { key, value }),
  render: ({ key, value }, { style }) =>
    lines(
      `${mark(style, true)} Set ${style.bold(key)} to ${value}`,
      value === "enabled" && style.dim("The choice is stored, but swamp installs no scheduler to act on it."),
    ),
});
