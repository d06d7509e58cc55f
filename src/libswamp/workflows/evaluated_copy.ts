// The copy of a workflow that is saved after its first pass, and that `--last-evaluated` runs.
import { SwampError } from "../../domain/common/errors.ts";
import { type Fields, filterEntries, stringsIn } from "../../domain/common/values.ts";
import { isAmong, rebased, type Templated } from "../../domain/expressions/template.ts";
import { defaultsOf, mentionsInput } from "../../domain/models/inputs.ts";
import { unlessEmpty } from "../../domain/workflows/run_view.ts";
import type { Workflow } from "../../domain/workflows/workflow.ts";
import type { WorkflowCopy } from "../../domain/workflows/workflow_store.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import type { Family } from "./execution.ts";
import { firstPass, givenInputs, type WorkflowInputs } from "./first_pass.ts";

/** Most of a run's inputs are in it by now. Those that are read later are saved too, so that a replay has both. */
export function saveCopy(
  { workflows }: Workspace,
  copy: Templated<Workflow>,
  given: WorkflowInputs,
  secret: string[] = [],
): void {
  const { jobs } = copy.value;
  const asserted = jobs.flatMap(({ steps }) => steps)
    .flatMap(({ task }) => task.type === "assert" ? `\${{ ${task.expr} }}` : []);
  const inputs = filterEntries(
    given.value.inputs,
    (name) => !secret.includes(name) && mentionsInput({ jobs, asserted }, name),
  );
  const marks = rebased(given.inert, "inputs", "inputs", (path) => isAmong(path, inputs));
  workflows.saveEvaluated({ ...copy, inert: { ...copy.inert, ...marks }, inputs: unlessEmpty(inputs) });
}

/** That an input is secret shows only once a method takes it as a sensitive argument. The copy then goes without it. */
export async function concealInputs(
  { workspace, settings }: Family,
  workflow: Workflow,
  inputs: WorkflowInputs,
): Promise<void> {
  const { redactor } = workspace;
  if (!redactor.hasSecrets || settings.lastEvaluated) return;
  const secret = stringsIn(inputs.value.inputs).flatMap(({ text, path }) =>
    redactor.text(text) === text ? [] : String(path[0])
  );
  if (secret.length) saveCopy(workspace, await firstPass(workspace, workflow, inputs, secret), inputs, secret);
}

/** @throws SwampError if there is none. */
export function requireCopy({ workflows }: Workspace, workflow: Workflow): WorkflowCopy {
  const copy = workflows.loadEvaluated(workflow);
  if (copy) return copy;
  throw new SwampError("workflow_execution_failed", `The workflow ${workflow.name} has no evaluated copy yet`, {
    hint: "Run it without --last-evaluated, or use swamp workflow evaluate first.",
  });
}

/** For a run of the copy: what is given now, over what was saved with it, over the defaults. */
export async function replayInputs(workspace: Workspace, workflow: Workflow, given: Fields): Promise<WorkflowInputs> {
  const copy = requireCopy(workspace, workflow);
  const saved = filterEntries(copy.inputs ?? {}, (name) => !Object.hasOwn(given, name));
  const { value, inert } = await givenInputs(
    filterEntries({ ...defaultsOf(workflow.inputs), ...given }, (name) => !Object.hasOwn(saved, name)),
  );
  const marks = rebased(copy.inert, "inputs", "inputs", (path) => isAmong(path, saved));
  return { value: { inputs: { ...value.inputs, ...saved } }, inert: { ...inert, ...marks } };
}
