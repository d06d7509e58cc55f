import { installExtensions } from "../../libswamp/install/install_extensions.ts";
import { defineBody } from "../kit/command.ts";
import { blocks, columns, mark } from "../view/layout.ts";
import { printable } from "../view/printable.ts";
import { changing } from "./installer.ts";
import { noneInstalled } from "./statuses.ts";

export default defineBody({
  run: (call) => changing(call, installExtensions),
  render: ({ entries }, { style }) =>
    !entries.length ? noneInstalled(style) : blocks(
      columns(entries.map(({ name, version, status }) => [
        `${mark(style, status !== "failed")} ${style.bold(printable(name))}`,
        printable(version),
        status === "up_to_date" ? style.dim("up to date") : status,
      ])),
      entries.map(({ name, error }) => error && printable(`${name}: ${error}`)),
    ),
  failed: ({ failed }) => failed > 0,
});
