import { explain, formatPlace, SwampError } from "../../domain/common/errors.ts";
import { warn } from "../../domain/common/log.ts";
import { type Fields, formatPath } from "../../domain/common/values.ts";
import { evaluateAll, expressionsIn } from "../../domain/expressions/evaluate.ts";
import { type Inert, moved, type Templated, withMarksQuoted } from "../../domain/expressions/template.ts";
import { resolveInputs } from "../../domain/models/inputs.ts";
import type { Job, Step } from "../../domain/workflows/workflow.ts";
import type { StoredWorkflow } from "../../domain/workflows/workflow_store.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { scopeOf } from "../expressions/scope.ts";
import { allWorkflows, placesIn, requireWorkflow } from "./find_workflow.ts";
import { firstPass, givenInputs, waitsForStep, type WorkflowInputs } from "./first_pass.ts";
import { elementsOf, type Item, withMembers } from "./step_values.ts";

type MarkedStep = Templated<{ step: Step }>;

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
  const [jobs, savedJobs]: Job[][] = [[], []];
  let forEachExpanded = false;
  for (const [j, job] of copy.value.jobs.entries()) {
    const [shown, saved]: Step[][][] = [[], []];
    let count = 0;
    for (const [s, step] of job.steps.entries()) {
      const declared = { value: { step }, inert: moved(copy.inert, formatPath(["jobs", j, "steps", s]), "step") };
      const expansion = await expand(workspace, declared, inputs);
      forEachExpanded ||= expansion !== undefined;
      const { elements = [declared], whole = declared } = expansion ?? {};
      const kept = expansion && standAlone(job, step, elements) ? elements : [whole];
      shown.push(elements.map(({ value }) => value.step));
      saved.push(kept.map(({ value }) => value.step));
      for (const one of kept) Object.assign(inert, moved(one.inert, "step", formatPath(["jobs", j, "steps", count++])));
    }
    jobs.push(withSteps(job, shown));
    savedJobs.push(withSteps(job, saved));
  }
  const outputPath = workspace.workflows.saveEvaluated({ value: { ...copy.value, jobs: savedJobs }, inert });
  return { id, name, hadExpressions: expressionsIn(stored.workflow).length > 0, forEachExpanded, outputPath, jobs };
}

/** The job with each step replaced by those at its index, also where others depend on it. */
function withSteps(job: Job, replacements: Step[][]): Job {
  const byName = new Map(job.steps.map(({ name }, index) => [name, replacements[index]]));
  const redirected = ({ dependsOn }: Step): Step["dependsOn"] =>
    dependsOn.flatMap((entry) => byName.get(entry.step)?.map(({ name }) => ({ ...entry, step: name })) ?? entry);
  return { ...job, steps: replacements.flat().map((step) => ({ ...step, dependsOn: redirected(step) })) };
}

/** Whether the elements would run as steps of their own just as they do under their `forEach`. */
function standAlone({ steps }: Job, { name, guard }: Step, elements: MarkedStep[]): boolean {
  const conditions = steps.flatMap(({ dependsOn }) => dependsOn).filter(({ step }) => step === name);
  return elements.length > 0 && !/\bself[.[]/.test(JSON.stringify(elements)) &&
    conditions.every(({ condition: { type } }) =>
      type === "always" || (!guard && ["succeeded", "completed"].includes(type))
    );
}

/** `whole` keeps its `forEach`, over the list as it is now. `undefined` for a step without `forEach`, and for one whose list cannot be known yet. */
async function expand(
  workspace: Workspace,
  { value: { step: { forEach, ...step } }, inert }: MarkedStep,
  inputs: WorkflowInputs,
): Promise<{ elements: MarkedStep[]; whole: MarkedStep } | undefined> {
  if (!forEach) return undefined;
  const scopeFor = (item?: Item) =>
    scopeOf(workspace, undefined, { inputs: inputs.value.inputs, inert: inputs.inert, variables: item });
  try {
    const elements: MarkedStep[] = [];
    for (const { name, item } of await elementsOf({ name: step.name, forEach }, scopeFor)) {
      const filled = await evaluateAll({ value: { step }, inert }, "definition", scopeFor(item), {
        skips: ([, key]) => key !== "task",
        withholds: (references) => waitsForStep(references.filter(({ path }) => path[0] !== "self")),
      });
      elements.push({ value: { step: { ...filled.value.step, name } }, inert: filled.inert });
    }
    const members = withMarksQuoted(await withMembers({ name: step.name, forEach }, scopeFor())).forEach;
    return { elements, whole: { value: { step: { ...step, forEach: { ...forEach, ...members } } }, inert } };
  } catch (error) {
    if (!(error instanceof SwampError)) throw error;
    warn(workspace.observer, `The step ${step.name} stays unexpanded: ${explain(error)}`);
    return undefined;
  }
}
