import { SwampError } from "../../domain/common/errors.ts";
import { listed } from "../../domain/common/text.ts";
import { WORKFLOW_TYPE } from "../../domain/reports/storage.ts";
import type { WorkflowRun } from "../../domain/workflows/run.ts";
import type { Workflow } from "../../domain/workflows/workflow.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";

export interface Wanted {
  /** As in "has no suspended run". */
  state: string;
  fits(run: WorkflowRun): boolean;
  /** If some of those that fit are like this, the others do not count. */
  prefers?(run: WorkflowRun): boolean;
  hint?: string;
  /** Of several, take the newest rather than ask which. */
  newest?: boolean;
}

/** The run with this id or start of one, or else the only one that fits. @throws SwampError if there is none, or it does not fit. */
export function chooseRun(
  { runs }: Workspace,
  { id, name }: Pick<Workflow, "id" | "name">,
  runId: string | undefined,
  wanted: Wanted,
): WorkflowRun {
  const all = runs.list({ workflowId: id, idPrefix: runId }).map(({ run }) => run);
  const fitting = all.filter(wanted.prefers && all.some(wanted.prefers) ? wanted.prefers : wanted.fits);
  const found = runId === undefined ? fitting : all;
  if (!found.length) {
    const what = runId === undefined ? `${wanted.state} run` : `run ${runId}`;
    throw new SwampError("not_found", `The workflow ${name} has no ${what}`, {
      hint: (runId === undefined && wanted.hint) || "See its runs with swamp workflow history search.",
    });
  }
  if (found.length > 1 && !(wanted.newest && runId === undefined)) {
    const ids = listed(found.map((run) => run.id));
    throw new SwampError(
      "validation_failed",
      `The workflow ${name} has several ${runId ? "such" : wanted.state} runs: ${ids}`,
      {
        hint: "Choose one with --run ID.",
      },
    );
  }
  if (wanted.fits(found[0])) return found[0];
  throw new SwampError(
    "validation_failed",
    `Run ${found[0].id} of ${name} is ${found[0].status}, not ${wanted.state}`,
    { hint: wanted.hint },
  );
}

/** Keeps two commands from deciding on or resuming one run at once. */
export function withRuns<T>({ locks }: Workspace, { id }: Pick<Workflow, "id">, work: () => Promise<T>): Promise<T> {
  return locks.withModel({ type: WORKFLOW_TYPE, id }, work);
}
