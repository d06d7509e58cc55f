import { type Logout, logOut } from "../../libswamp/auth/log_out.ts";
import { openHost } from "../../wiring/host.ts";
import { defineBody } from "../kit/command.ts";
import { mark } from "../view/layout.ts";

export default defineBody<Logout>({
  run: (call) => logOut(openHost(call.log)),
  render: (result, { style }) =>
    result.loggedOut
      ? `${mark(style, true)} Logged out${result.serverUrl ? ` of ${result.serverUrl}` : ""}`
      : "You were not logged in.",
});
