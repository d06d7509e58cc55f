// The data that one run of a workflow wrote, at the versions that it wrote.
import { type Fields, isFields } from "../../domain/common/values.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { requireRun, requireWorkflow } from "../lookup/find_workflow.ts";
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
  const workflow = requireWorkflow(workspace, nameOrId);
  const run = requireRun(workspace, workflow, runId);
  const artifacts = [
    ...mappings(run.jobs).flatMap(({ jobName, steps }) =>
      mappings(steps).flatMap(({ stepName, dataArtifacts }) =>
        mappings(dataArtifacts).map((artifact) => ({ artifact, jobName: String(jobName), stepName: String(stepName) }))
      )
    ),
    ...mappings(run.workflowDataArtifacts).map((artifact) => ({ artifact })),
  ];

  // A record does not say which model a version belongs to, but its id does.
  const ids = new Set(artifacts.map(({ artifact }) => artifact.dataId));
  const named = namer(workspace);
  const stored = new Map<string, OwnedVersion>();
  for (const { model, metadata } of await workspace.data.scan({ versions: "all" })) {
    const { id, name, version } = metadata;
    if (ids.has(id)) stored.set(`${id}/${name}/${version}`, { owner: named(model), metadata });
  }
  return {
    head: {
      workflowId: workflow.id,
      workflowName: workflow.name,
      runId: String(run.id),
      runStatus: String(run.status),
    },
    versions: artifacts.flatMap(({ artifact: { dataId, name, version }, ...step }) => {
      const found = stored.get(`${dataId}/${name}/${version}`);
      return found ? { ...found, ...step } : [];
    }),
  };
}

function mappings(list: unknown): Fields[] {
  return Array.isArray(list) ? list.filter(isFields) : [];
}
