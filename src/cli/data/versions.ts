import { count } from "../../domain/common/text.ts";
import { type DataVersions, listVersions } from "../../libswamp/data/list_versions.ts";
import { defineBody } from "../kit/command.ts";
import { blocks, formatSize, formatTime, table } from "../view/layout.ts";
import { required } from "./arguments.ts";

export default defineBody<DataVersions>({
  run(call) {
    const [model, name] = required(call, "model", "name");
    return listVersions(call.workspace, { model, name });
  },
  render: ({ dataName, modelName, versions, total }, { style }) =>
    blocks(
      `${style.bold(dataName)} of ${modelName} has ${count(total, "version")}`,
      table(
        style,
        ["Version", "Written", "Size", "Checksum"],
        versions.map(({ version, createdAt, size, checksum = "", isLatest, lifecycle, renamedTo }) => [
          `v${version}`,
          formatTime(createdAt),
          size === undefined ? "" : formatSize(size),
          checksum.slice(0, 12),
          [
            isLatest && style.green("latest"),
            lifecycle && style.yellow(renamedTo ? `renamed to ${renamedTo}` : lifecycle),
          ]
            .filter(Boolean).join(", "),
        ]),
      ),
    ),
});
