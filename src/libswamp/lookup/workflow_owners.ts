// Workflows as owners of data and of runs, which outlive a file that is broken or gone.
import { SwampError } from "../../domain/common/errors.ts";
import { didYouMean } from "../../domain/common/suggest.ts";
import { listed } from "../../domain/common/text.ts";
import type { WorkflowRun } from "../../domain/workflows/run.ts";
import type { StoredRun } from "../../domain/workflows/run_store.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";

type Ports = Pick<Workspace, "workflows" | "runs">;

export interface WorkflowOwner {
  id: string;
  name: string;
}

/** The names by id of the workflows that have a file. */
export async function workflowNames({ workflows }: Ports): Promise<Map<string, string>> {
  const { found, hidden, broken } = await workflows.scan();
  const names = new Map<string, string>();
  for (const { id, name } of [...[...found, ...hidden].map(({ workflow }) => workflow), ...broken]) {
    if (id && name && !names.has(id)) names.set(id, name);
  }
  return names;
}

/** What a workflow was called when it last ran. */
export function pastName({ runs }: Ports, workflowId: string): string | undefined {
  return runs.list({ workflowId })[0]?.run.workflowName;
}

/** The newest run that goes by this name or id of a workflow. */
export function newestRunOf({ runs }: Ports, nameOrId: string): StoredRun | undefined {
  return runs.list().find(({ run }) => [run.workflowName, run.workflowId].includes(nameOrId));
}

/** A present workflow comes before a deleted one that had its name. @throws SwampError if there is neither. */
export async function requireWorkflowOwner(
  ports: Ports,
  nameOrId: string,
  alsoIds: string[] = [],
): Promise<WorkflowOwner> {
  const names = [...await workflowNames(ports)];
  const found = names.find((pair) => pair.includes(nameOrId));
  if (found) return { id: found[0], name: found[1] };
  const past = newestRunOf(ports, nameOrId)?.run;
  if (past) return { id: past.workflowId, name: past.workflowName };
  if (alsoIds.includes(nameOrId)) return { id: nameOrId, name: nameOrId };
  const known = names.map(([, name]) => name);
  throw new SwampError("not_found", `Workflow not found: ${nameOrId}. Known: ${listed(known)}`, {
    hint: `${didYouMean(nameOrId, known)}Give a workflow's name or id.`,
  });
}

/** The run with this id or start of one; by default, the newest. @throws SwampError if there is none. */
export function requireRunOf(ports: Ports, workflow: WorkflowOwner, runId = ""): WorkflowRun {
  const runs = ports.runs.list({ workflowId: workflow.id, idPrefix: runId }).map(({ run }) => run);
  if (runs.length === 1 || (runs.length && !runId)) return runs[0];
  const problem = runs.length
    ? `several runs that begin with ${runId}: ${listed(runs.map(({ id }) => id))}`
    : `no ${runId ? `run ${runId}` : "runs"}`;
  throw new SwampError("not_found", `The workflow ${workflow.name} has ${problem}`, {
    hint: runId ? "Leave out --run to take the newest." : undefined,
  });
}
