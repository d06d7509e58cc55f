import { explain, formatPlace, SwampError } from "../../domain/common/errors.ts";
import { warn } from "../../domain/common/log.ts";
import { type Fields, formatPath } from "../../domain/common/values.ts";
import { evaluateAll, expressionsIn } from "../../domain/expressions/evaluate.ts";
import { type Inert, moved, type Templated } from "../../domain/expressions/template.ts";
import { resolveInputs } from "../../domain/models/inputs.ts";
import type { Job, Step, Workflow } from "../../domain/workflows/workflow.ts";
import type { StoredWorkflow } from "../../domain/workflows/workflow_store.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { scopeOf } from "../expressions/scope.ts";
import { allWorkflows, placesIn, requireWorkflow } from "./find_workflow.ts";
import { firstPass, givenInputs, waitsForStep, type WorkflowInputs } from "./first_pass.ts";
import { elementsOf, type Item } from "./step_values.ts";

export interface EvaluatedWorkflow {
  id: string;
  name: string;
  hadExpressions: boolean;
  forEachExpanded: boolean;
  /** Absolute. */
  outputPath: string;
  jobs: Job[];
}

export interface EvaluatedWorkflows {
  items: EvaluatedWorkflow[];
  total: number;
  /** Those that had expressions. */
  evaluated: number;
}

/** Saves the copy that `--last-evaluated` runs, with `forEach` expanded. An expression that fails stays, with a warning. */
export async function evaluateWorkflow(
  workspace: Workspace,
  nameOrId: string,
  inputs: Fields = {},
): Promise<EvaluatedWorkflow> {
  const stored = await requireWorkflow(workspace, nameOrId);
  return await evaluate(workspace, stored, resolveInputs(stored.workflow.inputs, inputs, () => false));
}

export function evaluateAllWorkflows(workspace: Workspace, inputs: Fields = {}): Promise<EvaluatedWorkflows> {
  return workspace.locks.withGlobal(async () => {
    const items: EvaluatedWorkflow[] = [];
    for (const stored of await allWorkflows(workspace)) {
      const schema = stored.workflow.inputs && { ...stored.workflow.inputs, additionalProperties: true };
      items.push(await evaluate(workspace, stored, resolveInputs(schema, inputs, () => false)));
    }
    return { items, total: items.length, evaluated: items.filter(({ hadExpressions }) => hadExpressions).length };
  });
}

async function evaluate(workspace: Workspace, stored: StoredWorkflow, given: Fields): Promise<EvaluatedWorkflow> {
  const { id, name } = stored.workflow;
  const inputs = await givenInputs(given);
  const { failures, ...copy } = await firstPass(workspace, stored.workflow, inputs);
  const placeOf = failures.length ? await placesIn(workspace, stored) : undefined;
  for (const { path, message } of failures) {
    warn(workspace.observer, `${placeOf ? formatPlace(placeOf(path)) : name}: ${message}`);
  }

  const inert: Inert = Object.fromEntries(
    Object.entries(copy.inert).filter(([path]) => !/^jobs\[\d+\]\.steps\[/.test(path)),
  );
  const jobs: Job[] = [];
  let forEachExpanded = false;
  for (const [j, job] of copy.value.jobs.entries()) {
    const steps: Step[] = [];
    const names = new Map<string, string[]>();
    for (const [s, step] of job.steps.entries()) {
      const declared = { value: { step }, inert: moved(copy.inert, formatPath(["jobs", j, "steps", s]), "step") };
      const elements = await expand(workspace, declared, inputs);
      if (elements) names.set(step.name, elements.map(({ value }) => value.step.name));
      for (const { value, inert: marks } of elements ?? [declared]) {
        Object.assign(inert, moved(marks, "step", formatPath(["jobs", j, "steps", steps.push(value.step) - 1])));
      }
    }
    forEachExpanded ||= names.size > 0;
    const onElements = ({ dependsOn }: Step): Step["dependsOn"] =>
      dependsOn.flatMap((entry) => names.get(entry.step)?.map((step) => ({ ...entry, step })) ?? entry);
    jobs.push({ ...job, steps: steps.map((step) => ({ ...step, dependsOn: onElements(step) })) });
  }
  const value: Workflow = { ...copy.value, jobs };
  const outputPath = workspace.workflows.saveEvaluated({ value, inert });
  return { id, name, hadExpressions: expressionsIn(stored.workflow).length > 0, forEachExpanded, outputPath, jobs };
}

/** `undefined` for a step without `forEach`, and for one whose list cannot be known yet. */
async function expand(
  workspace: Workspace,
  { value: { step: { forEach, ...step } }, inert }: Templated<{ step: Step }>,
  inputs: WorkflowInputs,
): Promise<Templated<{ step: Step }>[] | undefined> {
  if (!forEach) return undefined;
  const scopeFor = (item?: Item) =>
    scopeOf(workspace, undefined, { inputs: inputs.value.inputs, inert: inputs.inert, variables: item });
  try {
    const steps: Templated<{ step: Step }>[] = [];
    for (const { name, item } of await elementsOf({ name: step.name, forEach }, scopeFor)) {
      const filled = await evaluateAll({ value: { step }, inert }, "definition", scopeFor(item), {
        skips: ([, key]) => key !== "task",
        withholds: (references) => waitsForStep(references.filter(({ path }) => path[0] !== "self")),
      });
      steps.push({ value: { step: { ...filled.value.step, name } }, inert: filled.inert });
    }
    return steps;
  } catch (error) {
    if (!(error instanceof SwampError)) throw error;
    warn(workspace.observer, `The step ${step.name} stays unexpanded: ${explain(error)}`);
    return undefined;
  }
}
