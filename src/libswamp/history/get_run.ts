import { relative } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { listed, shellWord } from "../../domain/common/text.ts";
import type { StoredRun } from "../../domain/workflows/run_store.ts";
import { type RunView, runView } from "../../domain/workflows/run_view.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { newestRunOf } from "../lookup/workflow_owners.ts";
import { readLog, type RunLogLines } from "../outputs/output_logs.ts";
import { requireWorkflow } from "../workflows/find_workflow.ts";

/** `reference` is a run's id, the start of one, or a workflow, which stands for its newest run. */
export async function getWorkflowRun(workspace: Workspace, reference: string): Promise<RunView> {
  return runView(await requireRun(workspace, reference), workspace.redactor);
}

/** The lines of a run's log, or its last ones. A run that has no log has none. */
export async function getWorkflowLog(workspace: Workspace, reference: string, last?: number): Promise<RunLogLines> {
  const path = workspace.runs.logOf(await requireRun(workspace, reference));
  const lines = readLog(workspace.files, path, last) ?? [];
  return { path: relative(workspace.root, path), lines, lineCount: lines.length };
}

async function requireRun(workspace: Workspace, reference: string): Promise<StoredRun> {
  const { runs } = workspace;
  const couldBeId = /^[0-9a-f]{3}[0-9a-f-]*$/i.test(reference);
  const matches = couldBeId ? runs.list({ idPrefix: reference.toLowerCase() }) : [];
  if (matches.length === 1) return matches[0];
  if (matches.length) {
    const ids = listed(matches.map(({ run }) => run.id));
    throw new SwampError("validation_failed", `"${reference}" is the start of several runs: ${ids}`, {
      hint: "Give more of the id.",
    });
  }
  const found = await requireWorkflow(workspace, reference).catch((error) => {
    if (!(error instanceof SwampError)) throw error;
    // Its file may be gone or broken by now, and its runs are of interest all the same.
    const orphan = newestRunOf(workspace, reference);
    if (orphan) return orphan;
    if (!couldBeId || error.code !== "workflow_not_found") throw error;
    throw new SwampError("not_found", `No run or workflow matches ${reference}`, {
      hint: "List the runs with swamp workflow history search.",
    });
  });
  if ("run" in found) return found;
  const [newest] = runs.list({ workflowId: found.workflow.id });
  if (newest) return newest;
  throw new SwampError("not_found", `The workflow ${found.workflow.name} has no runs yet`, {
    hint: `Start one with swamp workflow run ${shellWord(found.workflow.name)}.`,
  });
}
