import { listExtensions } from "../../libswamp/install/list_extensions.ts";
import { defineBody } from "../kit/command.ts";
import { blocks, formatAge, nextStep, table } from "../view/layout.ts";
import { printable } from "../view/printable.ts";
import { installerOf } from "./installer.ts";
import { noneInstalled } from "./statuses.ts";

export default defineBody({
  run(call) {
    const byDefault = call.terminal.isTerminal && !call.json;
    const checkUpdates = !call.has("no-check-updates") && (call.has("check-updates") || byDefault);
    return listExtensions(installerOf(call), { checkUpdates });
  },
  render({ extensions }, { style }) {
    if (!extensions.length) return noneInstalled(style);
    const rows = extensions.map(({ name, version, channel, pulledAt, latestVersion, updateStatus }) => [
      style.bold(printable(name)),
      printable(version + (channel ? ` (${channel})` : "")),
      Date.parse(pulledAt) ? printable(formatAge(String(pulledAt))) : "",
      updateStatus === "update_available"
        ? style.yellow(String(latestVersion))
        : style.dim(!updateStatus ? "" : updateStatus === "up_to_date" ? "up to date" : "unknown"),
    ]);
    return blocks(
      table(style, ["EXTENSION", "VERSION", "PULLED", extensions[0].updateStatus ? "LATEST" : ""], rows),
      extensions.some(({ updateStatus }) => updateStatus === "update_available") &&
        nextStep(style, "Update", "swamp extension update"),
    );
  },
});
