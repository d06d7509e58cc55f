import { SwampError } from "../../domain/common/errors.ts";
import { toYaml } from "../../domain/files/to_yaml.ts";
import { assertNewWorkflowName } from "../../domain/workflows/names.ts";
import { toWorkflow } from "../../domain/workflows/read_workflow.ts";
import type { Task } from "../../domain/workflows/workflow.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";

interface Described {
  name: string;
  description?: string;
}

export interface CreatedWorkflow {
  id: string;
  name: string;
  path: string;
  jobs: (Described & { steps: (Described & { taskType: Task["type"] })[] })[];
}

const EXAMPLE_JOB = {
  name: "main",
  description: "Its steps start together, unless dependsOn orders them",
  steps: [{
    name: "example",
    description: "Name one of your models and its method here",
    task: { type: "model_method", modelIdOrName: "example-model", methodName: "run" },
  }],
};

/** Writes a workflow of one example step. @throws SwampError if the name is not allowed, or is taken. */
export async function createWorkflow(workspace: Workspace, name: string): Promise<CreatedWorkflow> {
  assertNewWorkflowName(name);
  const document = { id: crypto.randomUUID(), name, version: 1, jobs: [EXAMPLE_JOB] };
  const workflow = toWorkflow(document, name);
  const { path } = await workspace.locks.withNames(async () => {
    await assertWorkflowNameFree(workspace, name);
    return workspace.workflows.create(workflow, toYaml(document));
  });
  await workspace.writer.flush();
  const jobs = workflow.jobs.map(({ name, description, steps }) => ({
    name,
    description,
    steps: steps.map(({ name, description, task }) => ({ name, description, taskType: task.type })),
  }));
  return { id: workflow.id, name, path, jobs };
}

/** An extension's workflow takes no name: it is hidden. A file that does not load keeps its own. */
export async function assertWorkflowNameFree({ workflows }: Workspace, name: string): Promise<void> {
  const { found, broken } = await workflows.scan();
  const taken = [
    ...found.filter(({ workflow }) => workflow.name === name),
    ...broken.filter((one) => one.name === name),
  ]
    .find(({ readOnly }) => !readOnly);
  if (!taken) return;
  throw new SwampError("already_exists", `A workflow named "${name}" already exists: ${taken.path}`, {
    hint: "Choose another name, or change that one with swamp workflow edit.",
  });
}
