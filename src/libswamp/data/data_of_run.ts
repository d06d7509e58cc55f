// The data that one run of a workflow wrote, at the versions that it wrote.
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { requireRunOf, requireWorkflowOwner } from "../lookup/workflow_owners.ts";
import { namer, type OwnedVersion } from "./owners.ts";

export interface RunReference {
  workflow: string;
  /** By default, the newest. */
  run?: string;
}

export interface RunKeys {
  workflowId: string;
  workflowName: string;
  runId: string;
  runStatus: string;
}

export type StepVersion = OwnedVersion & { jobName?: string; stepName?: string };

/** In the order of the record. What has been deleted since is left out. */
export async function dataOfRun(
  workspace: Workspace,
  { workflow: nameOrId, run: runId }: RunReference,
): Promise<{ head: RunKeys; versions: StepVersion[] }> {
  const workflow = await requireWorkflowOwner(workspace, nameOrId);
  const run = requireRunOf(workspace, workflow, runId);
  const artifacts = [
    ...run.jobs.flatMap(({ jobName, steps }) =>
      steps.flatMap(({ stepName, dataArtifacts = [] }) =>
        dataArtifacts.map((artifact) => ({ artifact, jobName, stepName }))
      )
    ),
    ...(run.workflowDataArtifacts ?? []).map((artifact) => ({ artifact })),
  ];

  // A record does not say which model a version belongs to, but its id does.
  const ids = new Set(artifacts.map(({ artifact }) => artifact.dataId));
  const named = namer(workspace);
  const stored = new Map<string, OwnedVersion>();
  for (const { model, metadata } of await workspace.data.scan({ versions: "all" })) {
    const { id, name, version } = metadata;
    if (ids.has(id)) stored.set(`${id}/${name}/${version}`, { owner: await named(model), metadata });
  }
  return {
    head: { workflowId: workflow.id, workflowName: workflow.name, runId: run.id, runStatus: run.status },
    versions: artifacts.flatMap(({ artifact: { dataId, name, version }, ...step }) => {
      const found = stored.get(`${dataId}/${name}/${version}`);
      return found ? { ...found, ...step } : [];
    }),
  };
}
