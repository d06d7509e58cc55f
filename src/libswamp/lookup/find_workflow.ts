// The little that commands on models and data need to know of a repository's workflows and the records of their runs.
import { join } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { warn } from "../../domain/common/log.ts";
import { didYouMean } from "../../domain/common/suggest.ts";
import { compareText, listed } from "../../domain/common/text.ts";
import { type Fields, isFields } from "../../domain/common/values.ts";
import type { Owner } from "../../domain/data/metadata.ts";
import { readDocument } from "../../domain/files/parse.ts";
import { walkFiles } from "../../domain/files/paths.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";

const RUNS = ".swamp/workflow-runs";

/** The repository's own, then those of extensions. */
export function workflowFiles({ root, files, catalog, extensionFolder }: Workspace): string[] {
  const pulled = Array.from(catalog.loader?.pulled().values() ?? [], ({ folder }) => join(folder, "workflows"));
  return [join(root, "workflows"), extensionFolder("workflows"), ...pulled]
    .flatMap((folder) => walkFiles(files, folder)).filter((path) => path.endsWith(".yaml"));
}

/** The mappings in these files. A broken one is skipped with a warning. */
export function* documentsOf({ files, observer }: Workspace, paths: string[]): Generator<Fields> {
  for (const path of paths) {
    try {
      const document = readDocument(files, path);
      if (isFields(document)) yield document;
    } catch (error) {
      if (!(error instanceof SwampError)) throw error;
      warn(observer, `Skipping ${error.message}`);
    }
  }
}

/** The names of workflows by id. One that is deleted is named by a record of its runs, or else by its id. */
export function workflowNames(workspace: Workspace, alsoIds: string[]): Map<string, string> {
  const names = new Map<string, string>();
  for (const { id, name } of documentsOf(workspace, workflowFiles(workspace))) {
    if (typeof id === "string" && typeof name === "string" && !names.has(id)) names.set(id, name);
  }
  for (const id of alsoIds.filter((id) => !names.has(id))) {
    names.set(id, String(runsOf(workspace, id).find(({ workflowName }) => workflowName)?.workflowName ?? id));
  }
  return names;
}

/** A present workflow comes before a deleted one that had its name. @throws SwampError if there is neither. */
export function requireWorkflow(
  workspace: Workspace,
  nameOrId: string,
  alsoIds: string[] = [],
): { id: string; name: string } {
  const ran = workspace.files.list(join(workspace.root, RUNS)).filter(({ kind }) => kind === "folder");
  const names = workflowNames(workspace, [...alsoIds, ...ran.map(({ name }) => name)]);
  const found = [...names].find((pair) => pair.includes(nameOrId));
  if (found) return { id: found[0], name: found[1] };
  const known = [...names.values()];
  throw new SwampError("not_found", `Workflow not found: ${nameOrId}. Known: ${listed(known)}`, {
    hint: `${didYouMean(nameOrId, known)}Give a workflow's name or id.`,
  });
}

/** The record of the run with this id or start of one; by default, of the newest. @throws SwampError if there is none. */
export function requireRun(workspace: Workspace, workflow: { id: string; name: string }, runId = ""): Fields {
  const runs = [...runsOf(workspace, workflow.id, runId)]
    .sort((a, b) => compareText(String(b.startedAt ?? ""), String(a.startedAt ?? "")));
  if (runs.length === 1 || (runs.length && !runId)) return runs[0];
  const problem = runs.length
    ? `several runs that begin with ${runId}: ${listed(runs.map(({ id }) => String(id)))}`
    : `no ${runId ? `run ${runId}` : "runs"}`;
  throw new SwampError("not_found", `The workflow ${workflow.name} has ${problem}`, {
    hint: runId ? "Leave out --run to take the newest." : undefined,
  });
}

/** Whether data was written in a run of a workflow whose record is gone. */
export function isRunGone({ files, root }: Workspace, { workflowId, workflowRunId }: Owner): boolean {
  return Boolean(workflowId && workflowRunId) &&
    !files.kind(`${root}/${RUNS}/${workflowId}/workflow-run-${workflowRunId}.yaml`);
}

function runsOf(workspace: Workspace, workflowId: string, idPrefix = ""): Generator<Fields> {
  const folder = join(workspace.root, RUNS, workflowId);
  const names = workspace.files.list(folder).map(({ name }) => name)
    .filter((name) => name.startsWith(`workflow-run-${idPrefix}`) && name.endsWith(".yaml"));
  return documentsOf(workspace, names.map((name) => join(folder, name)));
}
