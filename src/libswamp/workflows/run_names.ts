// What reads `run` and yet has to be in the run's first record: its tags, and the names of its jobs and steps.
import { formatPath, mapValues, type Path } from "../../domain/common/values.ts";
import type { Tags } from "../../domain/data/metadata.ts";
import { evaluateAll, type Scope } from "../../domain/expressions/evaluate.ts";
import { interpolated, moved, type Templated } from "../../domain/expressions/template.ts";
import type { WorkflowRun } from "../../domain/workflows/run.ts";
import type { Workflow } from "../../domain/workflows/workflow.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { scopeOf } from "../expressions/scope.ts";
import { waitsForStep, type WorkflowInputs } from "./first_pass.ts";
import { variablesOf } from "./method_step.ts";

const OF_RUN = ["run", "workflowRunId"];

export function runScope(workspace: Workspace, { value, inert }: WorkflowInputs, run: WorkflowRun): Scope {
  return scopeOf(workspace, undefined, { ...value, inert, variables: variablesOf(run, undefined) });
}

export async function tagsOf({ value: { tags }, inert }: Templated<Workflow>, scope: Scope): Promise<Tags> {
  return mapValues((await evaluateAll({ value: { tags }, inert }, "definition", scope)).value.tags, interpolated);
}

/** A name that `run` has on record already stays, so that a resumed run knows what has ended. So does one that fails. */
export async function withRunNames(
  copy: Templated<Workflow>,
  run: WorkflowRun,
  scope: Scope,
): Promise<Templated<Workflow>> {
  const recorded = new Set(run.jobs.flatMap(({ jobName, steps }) => [jobName, ...steps.map((step) => step.stepName)]));
  const names = new Map<string, string>();
  const learn = async (name: string, path: Path): Promise<void> => {
    if (!name.includes("${{") || recorded.has(name)) return;
    const { value } = await evaluateAll(
      { value: name, inert: moved(copy.inert, formatPath(path), "") },
      "definition",
      scope,
      {
        // Data changes as the run goes on, and a name must not.
        withholds: (references) => waitsForStep(references.filter(({ path: [root] }) => !OF_RUN.includes(root))),
      },
    );
    names.set(name, interpolated(value));
  };
  for (const [j, { name, steps }] of copy.value.jobs.entries()) {
    await learn(name, ["jobs", j, "name"]);
    for (const [s, { name, forEach }] of steps.entries()) {
      if (!forEach) await learn(name, ["jobs", j, "steps", s, "name"]);
    }
  }
  if (!names.size) return copy;
  const renamed = (name: string): string => names.get(name) ?? name;
  const jobs = copy.value.jobs.map((job) => ({
    ...job,
    name: renamed(job.name),
    dependsOn: job.dependsOn.map((entry) => ({ ...entry, job: renamed(entry.job) })),
    steps: job.steps.map((step) => ({
      ...step,
      name: renamed(step.name),
      dependsOn: step.dependsOn.map((entry) => ({ ...entry, step: renamed(entry.step) })),
    })),
  }));
  return { ...copy, value: { ...copy.value, jobs } };
}

/** A step's name in a run, given its name in the file. Any other text stays. */
export function nameInRun(written: Workflow, { jobs }: Workflow, name: string): string {
  const at = written.jobs.flatMap(({ steps }) => steps).findIndex((step) => step.name === name);
  return jobs.flatMap(({ steps }) => steps)[at]?.name ?? name;
}
