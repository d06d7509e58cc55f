import { warn } from "../../domain/common/log.ts";
import { formatPath, holdsText } from "../../domain/common/values.ts";
import { awaitedBy } from "../../domain/expressions/awaited.ts";
import { expressionsIn, holdsRunTime, isRunTime } from "../../domain/expressions/evaluate.ts";
import { loadCel } from "../../domain/expressions/load_cel.ts";
import type { Workflow } from "../../domain/workflows/workflow.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { isArgument, type WorkflowInputs } from "./first_pass.ts";

/** A name, a prompt or a list cannot wait for an input that comes from `env` or a vault, and would go wrong in silence. */
export async function warnOfUnknownInputs(
  { observer }: Workspace,
  { jobs, tags }: Workflow,
  inputs: WorkflowInputs,
): Promise<void> {
  if (!holdsText(inputs.value, "${{")) return;
  const { parseExpression } = await loadCel();
  for (const { source, path } of expressionsIn({ jobs, tags })) {
    const parsed = parseExpression(source);
    const getsValue = isArgument(path) || path[4] === "guard" || (path[4] === "task" && path[5] === "expr");
    if (parsed instanceof Error || getsValue || isRunTime(parsed.references)) continue;
    const [unknown] = await awaitedBy(parsed, inputs, holdsRunTime);
    if (!unknown) continue;
    const what = `${formatPath(path)} may compute on the text of ${formatPath(unknown.path)}, not on its value`;
    warn(observer, `${what}, which is read only as a method starts. Give that input the value itself.`);
  }
}
