import { showValue } from "../../domain/common/errors.ts";
import { getVault } from "../../libswamp/vaults/search_vaults.ts";
import { defineBody } from "../kit/command.ts";
import { blocks, columns, facts, formatTime, indent, lines, section } from "../view/layout.ts";

/** Serves `describe` too, which leaves out the path. */
export default defineBody({
  run(call) {
    const details = getVault(call.workspace, call.args[0], call.text("type"));
    return call.path.at(-1)?.name === "get" ? details : { ...details, storagePath: undefined };
  },
  render: ({ id, name, type, config, createdAt, storagePath }, { style }) =>
    blocks(
      lines(
        style.bold(name),
        indent(facts(style, { type, id, created: createdAt && formatTime(createdAt), file: storagePath })),
      ),
      section(
        style,
        "Config",
        columns(Object.entries(config).map(([key, value]) => [style.cyan(key), showValue(value)])),
      ),
    ),
});
