import { outdatedExtensions } from "../../libswamp/install/update_extensions.ts";
import { defineBody } from "../kit/command.ts";
import { mark } from "../view/layout.ts";
import { installerOf } from "./installer.ts";
import { renderStatuses } from "./statuses.ts";

export default defineBody({
  run: (call) => outdatedExtensions(installerOf(call)),
  render: ({ extensions }, { style }) =>
    extensions.length ? renderStatuses(style, extensions) : `${mark(style, true)} No extension is out of date`,
  failed: ({ hasUpdateAvailable }) => hasUpdateAvailable,
});
