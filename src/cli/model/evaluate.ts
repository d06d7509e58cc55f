import { showValue } from "../../domain/common/errors.ts";
import { count } from "../../domain/common/text.ts";
import {
  evaluateAllModels,
  type EvaluatedModel,
  type EvaluatedModels,
  evaluateModel,
} from "../../libswamp/models/evaluate_models.ts";
import { defineBody } from "../kit/command.ts";
import { blocks, columns, mark, section, shortPath } from "../view/layout.ts";

export default defineBody<EvaluatedModel | EvaluatedModels>({
  run(call) {
    const { workspace, args: [model] } = call;
    return call.interruptible<EvaluatedModel | EvaluatedModels>(() =>
      model === undefined || call.has("all") ? evaluateAllModels(workspace) : evaluateModel(workspace, model)
    );
  },
  render(result, { style }, { host }) {
    const row = (
      { name, outputPath }: EvaluatedModel,
    ): string[] => [`${mark(style, true)} ${style.bold(name)}`, shortPath(outputPath, host.cwd)];
    if ("items" in result) {
      return blocks(
        columns(result.items.map(row)),
        `${count(result.total, "model")}, ${result.evaluated} with expressions`,
      );
    }
    const values = Object.entries(result.globalArguments ?? {}).map((
      [key, value],
    ) => [style.cyan(key), showValue(value)]);
    return blocks(columns([row(result)]), section(style, "Global arguments", columns(values)));
  },
});
