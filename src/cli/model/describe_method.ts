import { describeMethod } from "../../libswamp/models/describe_method.ts";
import { defineBody } from "../kit/command.ts";
import { blocks, lines, section } from "../view/layout.ts";
import { renderFields, renderSpecs } from "../view/schemas.ts";

export default defineBody({
  run: ({ workspace, args: [model, method] }) => describeMethod(workspace, model, method),
  render: ({ modelName, modelType, version, method, dataOutputSpecs }, { style, columns }) =>
    blocks(
      lines(
        `${style.bold(`${modelName} ${method.name}`)} ${style.dim(`(${modelType} ${version})`)}`,
        method.description,
      ),
      section(style, "Arguments", renderFields(style, method.arguments, columns - 2)),
      section(style, "Data", renderSpecs(style, dataOutputSpecs)),
    ),
});
