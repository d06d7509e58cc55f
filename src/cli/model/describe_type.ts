import { describeType } from "../../libswamp/types/describe_type.ts";
import { defineBody } from "../kit/command.ts";
import { blocks, section } from "../view/layout.ts";
import { renderFields, renderMethod, renderSpecs } from "../view/schemas.ts";

export default defineBody({
  run: (call) => describeType(call.catalog, call.args[0], { compact: call.has("compact") }),
  render: ({ type, version, globalArguments, methods, dataOutputSpecs }, { style, columns }) =>
    blocks(
      `${style.bold(type.normalized)} ${style.dim(version)}`,
      section(style, "Global arguments", renderFields(style, globalArguments, columns - 2)),
      section(style, "Methods", methods.map((method) => renderMethod(style, method, columns - 2)).join("\n")),
      section(style, "Data", renderSpecs(style, dataOutputSpecs)),
    ),
});
