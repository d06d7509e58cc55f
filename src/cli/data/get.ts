import { type DataDetails, getData } from "../../libswamp/data/get_data.ts";
import type { Call } from "../kit/call.ts";
import { defineBody, type View } from "../kit/command.ts";
import { blocks, facts, formatContent, formatSize, formatTime, indent, lines } from "../view/layout.ts";
import { required, runReference } from "./arguments.ts";

export default defineBody({
  run(call) {
    const options = { version: call.integer("version"), withoutContent: call.has("no-content") };
    const run = runReference(call, call.has("name") ? 0 : 1);
    if (run) return getData(call.workspace, { ...run, name: required(call, "name")[0], ...options });
    const [model, name] = required(call, "model", "name");
    return getData(call.workspace, { model, name, ...options });
  },
  render: renderData,
});

export function renderData(data: DataDetails, { style }: View, call: Call): string {
  return blocks(
    lines(
      `${style.bold(data.name)} v${data.version} of ${data.modelName}${
        data.lifecycle === "deleted" ? style.red(" (deleted)") : ""
      }`,
      indent(facts(style, {
        written: formatTime(data.createdAt),
        content: [data.contentType, data.size !== undefined && formatSize(data.size)].filter(Boolean).join(", "),
        tags: Object.entries(data.tags).map(([key, value]) => `${key}=${value}`).join(" "),
        file: data.content === undefined && data.contentPath,
      })),
    ),
    data.content === undefined
      ? !call.has("no-content") && style.dim("(There is no text to show.)")
      : formatContent(data.content),
  );
}
