import { compareText, matchesQuery } from "../../domain/common/text.ts";
import { defined } from "../../domain/common/values.ts";
import { inputsSchema } from "../../domain/models/inputs.ts";
import type { Job, Step, Workflow } from "../../domain/workflows/workflow.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { allWorkflows, requireWorkflow } from "./find_workflow.ts";

export interface WorkflowDetails
  extends Pick<Workflow, "id" | "name" | "description" | "version" | "inputs" | "trigger" | "tags" | "reports"> {
  jobs: (Pick<Job, "name" | "description" | "dependsOn"> & {
    steps: Pick<Step, "name" | "description" | "dependsOn" | "task">[];
  })[];
  path: string;
}

export interface WorkflowSearch {
  query: string;
  results: (Pick<Workflow, "id" | "name" | "description" | "trigger"> & { jobCount: number; hasInputs: boolean })[];
}

/** A workflow as written, with no expression evaluated. */
export async function getWorkflow(workspace: Workspace, nameOrId: string): Promise<WorkflowDetails> {
  const { workflow, path } = await requireWorkflow(workspace, nameOrId);
  const { id, name, description, version, inputs, trigger, tags, reports } = workflow;
  const jobs = workflow.jobs.map(({ name, description, dependsOn, steps }) =>
    defined({
      name,
      description,
      dependsOn,
      steps: steps.map(({ name, description, dependsOn, task }) => defined({ name, description, dependsOn, task })),
    })
  );
  return defined({ id, name, description, version, inputs, trigger, tags, reports, jobs, path });
}

/** The workflows whose name, id or description contains the query, in any case, by name. */
export async function searchWorkflows(workspace: Workspace, query = ""): Promise<WorkflowSearch> {
  const results = (await allWorkflows(workspace)).map(({ workflow }) => workflow)
    .filter(({ name, id, description }) => matchesQuery(query, [name, id, description]))
    .sort((a, b) => compareText(a.name, b.name))
    .map(({ id, name, description, jobs, inputs, trigger }) => {
      const hasInputs = Object.keys(inputsSchema(inputs).properties).length > 0;
      return defined({ id, name, description, jobCount: jobs.length, hasInputs, trigger });
    });
  return { query, results };
}
