import { count } from "../../domain/common/text.ts";
import {
  type AllValidations,
  type ModelValidation,
  validateAllModels,
  validateModel,
} from "../../libswamp/models/validate_models.ts";
import { defineBody } from "../kit/command.ts";
import { blocks, indent, lines, mark } from "../view/layout.ts";
import type { Style } from "../view/style.ts";

function renderOne(style: Style, model: ModelValidation, everyCheck: boolean): string {
  const checks = model.validations.filter(({ passed }) => everyCheck || !passed)
    .map(({ name, passed, error }) => lines(`${mark(style, passed)} ${name}`, error && indent(error)));
  const warnings = model.warnings.map(({ message }) => `${style.yellow("!")} ${message}`);
  return lines(
    `${mark(style, model.passed)} ${style.bold(model.modelName)} ${style.dim(`(${model.type})`)}`,
    [...checks, ...warnings].map((line) => indent(line)),
  );
}

export default defineBody<ModelValidation | AllValidations>({
  run(call) {
    const { workspace, args: [model] } = call;
    const filter = { labels: call.list("label"), method: call.text("method"), skipChecks: call.has("skip-checks") };
    return call.interruptible<ModelValidation | AllValidations>(() =>
      model === undefined ? validateAllModels(workspace, filter) : validateModel(workspace, model, filter)
    );
  },
  render(result, { style }) {
    if (!("models" in result)) return renderOne(style, result, true);
    return blocks(
      lines(result.models.map((model) => renderOne(style, model, false))),
      `${result.totalPassed} passed, ${result.totalFailed} failed, ${count(result.totalWarnings, "warning")}`,
    );
  },
  failed: ({ passed }) => !passed,
});
