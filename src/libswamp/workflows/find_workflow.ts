import { SwampError } from "../../domain/common/errors.ts";
import { warn } from "../../domain/common/log.ts";
import { didYouMean } from "../../domain/common/suggest.ts";
import { itemized } from "../../domain/common/text.ts";
import { type Locator, locatorFor } from "../../domain/files/locate.ts";
import { readText } from "../../domain/files/parse.ts";
import { shownPath } from "../../domain/files/paths.ts";
import type { Workflow } from "../../domain/workflows/workflow.ts";
import type {
  BrokenWorkflow,
  StoredWorkflow,
  WorkflowFile,
  WorkflowScan,
} from "../../domain/workflows/workflow_store.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { newestRunOf } from "../lookup/workflow_owners.ts";

type Ports = Pick<Workspace, "workflows">;

/** @throws SwampError `workflow_load_failed` with the reason if its file does not load, else `workflow_not_found`. */
export async function requireWorkflow(workspace: Ports, nameOrId: string): Promise<StoredWorkflow> {
  const file = await requireWorkflowFile(workspace, nameOrId);
  if ("workflow" in file) return file;
  throw new SwampError("workflow_load_failed", `The workflow ${nameOrId} does not load: ${file.error.message}`, {
    hint: file.error.hint,
  });
}

/** Enough of a workflow to stop or decide on its runs, which a slip in its file must not prevent. */
export async function workflowOfRuns(
  workspace: Pick<Workspace, "workflows" | "runs">,
  nameOrId: string,
): Promise<Pick<Workflow, "id" | "name" | "jobs">> {
  const file = await requireWorkflowFile(workspace, nameOrId);
  if ("workflow" in file) return file.workflow;
  const found = newestRunOf(workspace, nameOrId);
  return found
    ? { id: found.run.workflowId, name: found.run.workflowName, jobs: [] }
    : (await requireWorkflow(workspace, nameOrId)).workflow;
}

/** The workflow, or else the broken file that was meant to hold it. @throws SwampError if there is neither. */
export async function requireWorkflowFile(
  { workflows }: Ports,
  nameOrId: string,
): Promise<StoredWorkflow | BrokenWorkflow> {
  const named = await workflows.named(nameOrId);
  if (named) return named;
  const { found, broken, misnamed } = await workflows.scan();
  const meant = found.find(({ workflow: { name, id } }) => name === nameOrId || id === nameOrId) ??
    broken.find(({ name, id }) => name === nameOrId || id === nameOrId) ??
    broken.find(({ name, path }) => name === undefined && path.endsWith(`/workflow-${nameOrId}.yaml`));
  if (meant) return meant;
  const reasons = [...broken, ...misnamed].map(({ error }) => error.message.replace(/\n +- /g, " "));
  const skipped = reasons.length ? `. ${itemized("Not read as a workflow", reasons)}` : "";
  const suggestion = didYouMean(nameOrId, found.map(({ workflow }) => workflow.name));
  throw new SwampError("workflow_not_found", `Workflow not found: ${nameOrId}${skipped}`, {
    hint: `${suggestion}List the workflows with swamp workflow search, or make one with swamp workflow create.`,
  });
}

/** Every workflow that loads, with a warning for each file that does not. */
export async function allWorkflows(
  workspace: Pick<Workspace, "workflows" | "observer" | "root">,
): Promise<StoredWorkflow[]> {
  const scan = await workspace.workflows.scan();
  warnOfSkipped(workspace, scan);
  return scan.found;
}

/** Hiding an extension's workflow is meant, and so may be other YAML in `workflows/`. The rest are slips. */
export function warnOfSkipped(
  { observer, root }: Pick<Workspace, "observer" | "root">,
  { broken, misnamed, hidden }: WorkflowScan,
): void {
  for (const { error } of [...broken, ...misnamed.filter(({ path }) => !path.endsWith(".yaml"))]) {
    warn(observer, `Skipping ${error.message}`);
  }
  for (const { path, workflow } of hidden.filter(({ readOnly }) => !readOnly)) {
    warn(observer, `Skipping ${shownPath(root, path)}: an earlier file has the name "${workflow.name}" too`);
  }
}

/**
 * Gives the file, line and column of a path in a workflow, such as `["jobs", 0, "steps", 2, "name"]`. It parses the
 * file again and slowly, so ask only once something is wrong.
 */
export function placesIn({ files, root }: Pick<Workspace, "files" | "root">, { path }: WorkflowFile): Promise<Locator> {
  return locatorFor(readText(files, path) ?? "", shownPath(root, path));
}
