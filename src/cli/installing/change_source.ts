import { listed } from "../../domain/common/text.ts";
import { addSource, removeSource } from "../../libswamp/install/sources.ts";
import { defineBody } from "../kit/command.ts";
import { facts, indent, lines, mark } from "../view/layout.ts";
import { changing } from "./installer.ts";

export default defineBody({
  run(call) {
    const [path] = call.args;
    if (call.path.at(-1)?.name !== "add") return changing(call, (installer) => removeSource(installer, path));
    const kinds = [...new Set(call.list("only").flatMap((text) => text.split(",")).map((kind) => kind.trim()))];
    return changing(call, (installer) => addSource(installer, { path, only: kinds.length ? kinds : undefined }));
  },
  render: ({ action, path, only, installedSkills }, { style }) =>
    lines(
      `${mark(style, true)} ${action === "added" ? "Added" : "Removed"} the source ${style.bold(path)}`,
      indent(facts(style, { only: only && listed(only), skills: installedSkills && listed(installedSkills) })) ||
        undefined,
    ),
});
