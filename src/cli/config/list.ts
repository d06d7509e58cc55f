import { listSettings } from "../../libswamp/settings/user_settings.ts";
import { openHost } from "../../wiring/host.ts";
import { defineBody } from "../kit/command.ts";
import { facts } from "../view/layout.ts";

export default defineBody({
  run: ({ log }) => listSettings(openHost(log)),
  render: (settings, { style }) => facts(style, settings),
});
