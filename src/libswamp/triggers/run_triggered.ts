import { SwampError } from "../../domain/common/errors.ts";
import { itemized } from "../../domain/common/text.ts";
import type { Fields } from "../../domain/common/values.ts";
import { evaluateAll } from "../../domain/expressions/evaluate.ts";
import { markInert, openings } from "../../domain/expressions/template.ts";
import { resolveInputs } from "../../domain/models/inputs.ts";
import { triggerOf } from "../../domain/workflows/triggers.ts";
import type { WebhookCall } from "../../domain/workflows/webhooks.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { scopeOf } from "../expressions/scope.ts";
import { familyOf, startRun } from "../workflows/family.ts";
import { requireWorkflow } from "../workflows/find_workflow.ts";
import { firedInputs } from "../workflows/first_pass.ts";
import type { FinishedWorkflow, RunSettings } from "../workflows/request.ts";
import { readServeFile } from "../workflows/serve_file.ts";

export interface TriggeredRequest extends RunSettings {
  workflow: string;
  webhook?: WebhookCall;
  /** A file with overrides besides the repository's. */
  config?: string;
}

/**
 * Runs a workflow with its trigger's inputs: for a webhook's call, or else for its schedule.
 * @throws SwampError as `runWorkflow` does, and if one of those inputs cannot be evaluated.
 */
export async function runTriggered(
  workspace: Workspace,
  { workflow: name, webhook, config, ...settings }: TriggeredRequest,
): Promise<FinishedWorkflow> {
  const stored = await requireWorkflow(workspace, name);
  const { inputs: written } = triggerOf(stored.workflow, readServeFile(workspace, config));
  const value: Fields = webhook ? { webhook } : {};
  const scope = scopeOf(workspace, undefined, { variables: { value, inert: markInert(value, openings) } });
  const evaluated = await evaluateAll({ value: written, inert: {} }, "definition", scope);
  if (evaluated.failures.size) {
    const problems = Array.from(evaluated.failures, ([source, reason]) => `\${{ ${source} }}: ${reason}`);
    throw new SwampError("workflow_execution_failed", itemized("Cannot evaluate trigger.inputs", problems), {
      hint: 'For what may be absent, write as in webhook.body.?ref.orValue("main").',
    });
  }
  const resolved = resolveInputs(stored.workflow.inputs, evaluated.value, () => true);
  const inputs = await firedInputs(stored.workflow, resolved, written);
  const finished = await startRun(familyOf(workspace, settings), stored, {
    ...inputs,
    // One that also reads `env` or a vault has been left for the step.
    scopeFor: (source) => /\bwebhook\b/.test(source) ? scope : undefined,
  }, { triggerSource: webhook ? "webhook" : "schedule" });
  await workspace.locks.publish();
  return finished;
}
