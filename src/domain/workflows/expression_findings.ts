// Expressions that will fail only when their step's turn comes, after others have run.
import { didYouMean } from "../common/suggest.ts";
import type { Path } from "../common/values.ts";
import { expressionsIn } from "../expressions/evaluate.ts";
import { loadCel } from "../expressions/load_cel.ts";
import { inputsSchema } from "../models/inputs.ts";
import { type Finding, stepsOf } from "./findings.ts";
import type { Workflow } from "./workflow.ts";

/** Only warnings: the step may never be reached, and an input need not be declared. */
export async function expressionFindings(workflow: Workflow): Promise<Finding[]> {
  const declared = Object.keys(inputsSchema(workflow.inputs).properties);
  const found: Finding[] = [];
  for (const { step, path: base, label } of stepsOf(workflow)) {
    const note = (path: Path, text: string): void =>
      void found.push({ check: "expressions", warning: true, path: [...base, ...path], message: `${label}: ${text}` });
    const { task, guard } = step;
    if (guard !== undefined && !guard.includes("${{")) note(["guard"], "a guard must stand in ${{ }}");
    const bare = task.type === "assert" && !task.expr.includes("${{")
      ? [{ source: task.expr, path: ["task", "expr"] }]
      : [];
    for (const { source, path } of [...expressionsIn(step), ...bare]) {
      const { parseExpression, reasonOf } = await loadCel();
      const parsed = parseExpression(source);
      if (parsed instanceof Error) note(path, `${source} is no valid expression: ${reasonOf(parsed)}`);
      for (const { path: [root, name] } of parsed instanceof Error ? [] : parsed.references) {
        const slip = root === "inputs" && name && !declared.includes(name) && didYouMean(name, declared);
        if (slip) note(path, `the input ${name} is not declared. ${slip.trimEnd()}`);
      }
    }
  }
  return found;
}
