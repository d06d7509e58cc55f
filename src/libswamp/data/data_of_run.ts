// The data that one run of a workflow wrote, at the versions that it wrote.
import { memoize } from "../../domain/common/values.ts";
import type { WorkflowRun } from "../../domain/workflows/run.ts";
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

type Artifact = NonNullable<WorkflowRun["workflowDataArtifacts"]>[number];

export type StepVersion = OwnedVersion & { jobName?: string; stepName?: string };

/** In the order of the record. What has been deleted since is left out. */
export async function dataOfRun(
  workspace: Workspace,
  { workflow: nameOrId, run: runId }: RunReference,
): Promise<{ head: RunKeys; versions: StepVersion[] }> {
  const workflow = await requireWorkflowOwner(workspace, nameOrId);
  const run = requireRunOf(workspace, workflow, runId);
  const artifacts = artifactsOf(run);

  // A record does not say which model a version belongs to, but its id does. A scan would leave out renamed entries.
  const { data } = workspace;
  const ids = new Set(artifacts.map(({ artifact }) => artifact.dataId));
  const byName = Map.groupBy(artifacts, ({ artifact }) => artifact.name);
  const numbers = memoize((name: string) => new Set(byName.get(name)?.map(({ artifact }) => artifact.version)));
  const named = namer(workspace);
  const stored = new Map<string, OwnedVersion>();
  for (const model of data.models()) {
    for (const name of data.names(model).filter((name) => byName.has(name))) {
      for (const version of data.versions(model, name).filter((version) => numbers(name).has(version))) {
        const metadata = data.metadata(model, name, version);
        if (!metadata || !ids.has(metadata.id)) continue;
        stored.set(`${metadata.id}/${name}/${version}`, { owner: await named(model), metadata });
      }
    }
  }
  return {
    head: { workflowId: workflow.id, workflowName: workflow.name, runId: run.id, runStatus: run.status },
    versions: artifacts.flatMap(({ artifact: { dataId, name, version }, ...step }) => {
      const found = stored.get(`${dataId}/${name}/${version}`);
      return found ? { ...found, ...step } : [];
    }),
  };
}

/** What a run's record says that it wrote, reports included. */
export function artifactsOf(run: WorkflowRun): { artifact: Artifact; jobName?: string; stepName?: string }[] {
  return [
    ...run.jobs.flatMap(({ jobName, steps }) =>
      steps.flatMap(({ stepName, dataArtifacts = [] }) =>
        dataArtifacts.map((artifact) => ({ artifact, jobName, stepName }))
      )
    ),
    ...(run.workflowDataArtifacts ?? []).map((artifact) => ({ artifact })),
  ];
}
