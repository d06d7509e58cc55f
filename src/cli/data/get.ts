import { getData } from "../../libswamp/data/get_data.ts";
import { defineBody } from "../kit/command.ts";
import { tooManyArguments } from "../kit/parse_args.ts";
import { blocks, facts, formatContent, formatSize, formatTime, indent, lines } from "../view/layout.ts";

export default defineBody({
  run(call) {
    const words = [...call.args];
    const model = call.text("model") ?? words.shift();
    const name = call.text("name") ?? words.shift();
    if (words.length) throw tooManyArguments(call.path, words);
    if (model === undefined || name === undefined) {
      throw call.usageError("Name both the MODEL and the NAME of its data");
    }
    return getData(call.workspace, {
      model,
      name,
      version: call.integer("version"),
      withoutContent: call.has("no-content"),
    });
  },
  render: (data, { style }, call) =>
    blocks(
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
        ? !call.has("no-content") && style.dim("(The content is not text.)")
        : formatContent(data.content),
    ),
});
