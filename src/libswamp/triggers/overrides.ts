// The triggers in `serve.yaml`, which let a workflow be scheduled without a change to its file.
import { SwampError } from "../../domain/common/errors.ts";
import { didYouMean } from "../../domain/common/suggest.ts";
import { type Fields, filterEntries, own } from "../../domain/common/values.ts";
import { cronProblem } from "../../domain/workflows/read_workflow.ts";
import { type EffectiveTrigger, effectiveTrigger, SERVE_FILE, type Trigger } from "../../domain/workflows/triggers.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { editSettings } from "../install/edit_settings.ts";
import { readServeFile } from "../workflows/serve_file.ts";

export interface TriggerView {
  workflowName: string;
  /** `null` if there is no such workflow. */
  builtIn: EffectiveTrigger | null;
  override: Trigger | null;
  effective: EffectiveTrigger;
}

export async function getTrigger(workspace: Workspace, workflowName: string): Promise<TriggerView> {
  const workflow = (await workspace.workflows.named(workflowName))?.workflow;
  const override = own(readServeFile(workspace).triggers, workflowName);
  return {
    workflowName,
    builtIn: workflow ? effectiveTrigger(workflow.trigger) : null,
    override: override ?? null,
    effective: effectiveTrigger(workflow?.trigger, override),
  };
}

/** Replaces the override. The workflow need not exist yet. @throws SwampError for a bad schedule. */
export async function setTrigger(
  workspace: Workspace,
  { workflow: workflowName, schedule, inputs = {} }: { workflow: string; schedule: string; inputs?: Fields },
): Promise<{ workflowName: string; entry: Trigger }> {
  if (!workflowName.trim()) {
    throw new SwampError("validation_failed", "The workflow's name is empty", {
      hint: "List the names with swamp workflow search.",
    });
  }
  const problem = await cronProblem(schedule);
  if (problem) throw new SwampError("validation_failed", `Invalid schedule: ${problem}`, { hint: "Put it in quotes." });
  const entry = { schedule, ...Object.keys(inputs).length && { inputs } };
  const triggers = { ...readServeFile(workspace).triggers, [workflowName]: entry };
  await editSettings(workspace, SERVE_FILE, { triggers });
  return { workflowName, entry };
}

/** @throws SwampError if the workflow has no override. */
export async function removeTrigger(workspace: Workspace, workflowName: string): Promise<{ workflowName: string }> {
  const { triggers = {} } = readServeFile(workspace);
  if (!own(triggers, workflowName)) {
    throw new SwampError("not_found", `${SERVE_FILE} has no trigger for ${workflowName}`, {
      hint: `${didYouMean(workflowName, Object.keys(triggers))}A workflow's own is changed with swamp workflow edit.`,
    });
  }
  const rest = filterEntries(triggers, (name) => name !== workflowName);
  await editSettings(workspace, SERVE_FILE, { triggers: Object.keys(rest).length ? rest : undefined });
  return { workflowName };
}
