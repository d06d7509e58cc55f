import { getOutputData } from "../../libswamp/outputs/output_data.ts";
import { defineBody } from "../kit/command.ts";
import { formatContent } from "../view/layout.ts";

export default defineBody({
  run: (call) =>
    getOutputData(call.workspace, call.args[0], {
      name: call.text("name"),
      field: call.text("field"),
      version: call.integer("version"),
    }),
  render: ({ data, contentType }, { style }) =>
    data === undefined ? style.dim(`(${contentType}, not text)`) : formatContent(data),
});
