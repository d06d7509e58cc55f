import { getSetting } from "../../libswamp/settings/user_settings.ts";
import { openHost } from "../../wiring/host.ts";
import { defineBody } from "../kit/command.ts";

export default defineBody({
  run: ({ log, args: [key] }) => getSetting(openHost(log), key),
  render: ({ value }) => value,
});
