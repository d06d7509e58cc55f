import { updateExtensions, type Updates } from "../../libswamp/install/update_extensions.ts";
import { defineBody } from "../kit/command.ts";
import { changing } from "./installer.ts";
import { noneInstalled, renderStatuses } from "./statuses.ts";

export default defineBody<Updates | { status: "updating" }>({
  run: (call, emit) =>
    changing(
      call,
      (installer) => updateExtensions(installer, { name: call.args[0], check: call.has("check"), onUpdating: emit }),
    ),
  render(result, { style }) {
    if ("status" in result) return "";
    return result.extensions.length ? renderStatuses(style, result.extensions) : noneInstalled(style);
  },
  failed: (result) => "extensions" in result && result.extensions.some(({ status }) => status === "failed"),
});
