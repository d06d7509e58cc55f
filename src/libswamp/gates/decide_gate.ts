import { SwampError } from "../../domain/common/errors.ts";
import { isoTime } from "../../domain/common/iso_time.ts";
import { warn } from "../../domain/common/log.ts";
import { listed } from "../../domain/common/text.ts";
import { defined } from "../../domain/common/values.ts";
import { gatesOf, gateWords, hasTimedOut, jobToName } from "../../domain/workflows/gates.ts";
import type { Workflow } from "../../domain/workflows/workflow.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { chooseRun, withRuns } from "../lookup/choose_run.ts";

export const AFTER_TIMEOUT = "End that run with swamp workflow cancel, and start another.";

export interface Decision {
  runId: string;
  workflowName: string;
  stepName: string;
  /** If another job has a gate of that name. */
  jobName?: string;
  approved: boolean;
  decidedBy: string;
  reason: string | null;
  /** After a rejection. */
  runStatus?: "failed";
}

export interface DecisionRequest {
  workflow: string;
  step: string;
  /** For where several jobs wait at a step of that name. By default, the first. */
  job?: string;
  approved: boolean;
  /** By default, the one suspended run. */
  run?: string;
  reason?: string;
  /** By default, the user. */
  decidedBy?: string;
}

/**
 * Approves or rejects a gate. Nothing runs: an approved run is still to be resumed, and a rejected one has failed.
 * @throws SwampError if the step is not waiting, or its time has passed.
 */
export async function decideGate(
  workspace: Workspace,
  workflow: Pick<Workflow, "id" | "name" | "jobs">,
  request: Omit<DecisionRequest, "workflow">,
): Promise<Decision> {
  const { approved, step: stepName, reason } = request;
  const { USER, USERNAME } = workspace.env();
  const decidedBy = request.decidedBy ?? (USER || USERNAME || "unknown");
  return await withRuns(workspace, workflow, async () => {
    const run = chooseRun(workspace, workflow, request.run, {
      state: "suspended",
      fits: ({ status }) => status === "suspended",
    });
    const gates = gatesOf(run);
    const [gate, rival] = gates.filter(({ job, step }) =>
      step.stepName === stepName && job.jobName === (request.job ?? job.jobName)
    );
    if (!gate) {
      throw new SwampError("validation_failed", `The step "${stepName}" of run ${run.id} is not waiting for approval`, {
        hint: gates.length
          ? `Waiting: ${listed(gates.map(({ job, step }) => gateWords(step.stepName, jobToName(run, job, step))))}`
          : "None is: go on with swamp workflow resume.",
      });
    }
    if (hasTimedOut(workflow, gate.job, gate.step)) {
      throw new SwampError("validation_failed", `The approval of "${stepName}" has timed out`, {
        hint: AFTER_TIMEOUT,
      });
    }
    if (rival) {
      const which = `The job "${rival.job.jobName}" waits at a "${stepName}" too`;
      warn(workspace.observer, `${which}; this decides that of "${gate.job.jobName}". Choose with --job.`);
    }
    const completedAt = isoTime();
    const end = { status: approved ? "succeeded" : "failed", completedAt } as const;
    Object.assign(gate.step, end, { approvalDecision: { approved, reason, decidedBy, decidedAt: completedAt } });
    if (!approved) {
      gate.step.error = reason ?? `Rejected by ${decidedBy}`;
      for (const part of [gate.job, ...run.jobs.filter(({ status }) => status === "running"), run]) {
        Object.assign(part, end);
      }
    }
    workspace.runs.save(run);
    await workspace.writer.flush();
    const result = {
      runId: run.id,
      workflowName: workflow.name,
      stepName,
      ...defined({ jobName: jobToName(run, gate.job, gate.step) }),
      approved,
      decidedBy,
      reason: reason ?? null,
    };
    return approved ? result : { ...result, runStatus: "failed" };
  });
}
