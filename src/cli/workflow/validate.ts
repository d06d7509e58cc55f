import { formatPlace } from "../../domain/common/errors.ts";
import { count } from "../../domain/common/text.ts";
import {
  validateAllWorkflows,
  validateWorkflow,
  type Validation,
  type WorkflowValidation,
  type WorkflowValidations,
} from "../../libswamp/workflows/validate_workflows.ts";
import { defineBody, type View } from "../kit/command.ts";
import { blocks, indent, lines, mark } from "../view/layout.ts";
import { wrap } from "../view/wrap.ts";

/** The place stands on a line of its own, in the form that editors and terminals can follow. */
function renderFinding({ file, line, column, error = "" }: Validation, { style, columns }: View): string {
  const place = file ? formatPlace({ file, line, column }) : "";
  const text = error.replace(`${place}: `, (whole, at) => at ? whole : "");
  return lines(style.dim(place) || false, Number.isFinite(columns) ? wrap(text, columns - 4) : text);
}

function renderOne(workflow: WorkflowValidation, view: View, everyCheck: boolean): string {
  const { style } = view;
  const shown = workflow.validations.filter(({ error }) => everyCheck || error);
  const checks = Array.from(Map.groupBy(shown, ({ name }) => name), ([name, all]) => {
    const passed = all.every(({ passed }) => passed);
    const sign = passed && all[0].warning ? style.yellow("!") : mark(style, passed);
    return lines(`${sign} ${name}`, all.filter(({ error }) => error).map((one) => indent(renderFinding(one, view))));
  });
  return lines(
    `${mark(style, workflow.passed)} ${style.bold(workflow.workflowName)}`,
    checks.map((one) => indent(one)),
  );
}

export default defineBody<WorkflowValidation | WorkflowValidations>({
  run: ({ workspace, args: [workflow] }) =>
    workflow === undefined ? validateAllWorkflows(workspace) : validateWorkflow(workspace, workflow),
  render(result, view) {
    const warnings = count(result.totalWarnings, "warning");
    if (!("workflows" in result)) {
      const errors = result.validations.filter(({ passed }) => !passed).length;
      return blocks(renderOne(result, view, true), `${count(errors, "error")}, ${warnings}`);
    }
    return blocks(
      lines(result.workflows.map((workflow) => renderOne(workflow, view, false))),
      `${result.totalPassed} passed, ${result.totalFailed} failed, ${warnings}`,
    );
  },
  failed: ({ passed }) => !passed,
});
