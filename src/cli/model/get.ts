import { showValue } from "../../domain/common/errors.ts";
import { getModel, type ModelDetails } from "../../libswamp/models/get_model.ts";
import { defineBody, type View } from "../kit/command.ts";
import { blocks, columns, facts, indent, lines, section } from "../view/layout.ts";
import { renderMethod } from "../view/schemas.ts";

export function renderModel(model: ModelDetails, { style, columns: width }: View): string {
  const values = Object.entries(model.globalArguments).map(([key, value]) => [style.cyan(key), showValue(value)]);
  return blocks(
    lines(
      style.bold(model.name) + (model.autoCreated ? style.dim(" (made by a direct run)") : ""),
      indent(facts(style, {
        type: `${model.type} ${model.typeVersion ?? style.yellow("(not installed)")}`,
        id: model.id,
        version: model.version,
        tags: Object.entries(model.tags).map(([key, value]) => `${key}=${value}`).join(", "),
      })),
    ),
    section(style, "Global arguments", columns(values)),
    section(style, "Methods", model.methods?.map((method) => renderMethod(style, method, width - 2)).join("\n")),
  );
}

export default defineBody({
  run: ({ workspace, args }) => getModel(workspace, args[0]),
  render: renderModel,
});
