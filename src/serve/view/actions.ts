// What a visitor can do to a run: the forms, and what they set off.
import { isNamedLikeSecret } from "../../domain/vaults/secret_names.ts";
import { MASK } from "../../domain/vaults/redactor.ts";
import { hasEnded, type StepRun, type WorkflowRun } from "../../domain/workflows/run.ts";
import type { Workflow } from "../../domain/workflows/workflow.ts";
import { requireBoardRun } from "../../libswamp/history/review_run.ts";
import { deadlineOf, gatesOf, openGates } from "../../domain/workflows/gates.ts";
import { decideApproval } from "../../libswamp/workflows/approvals.ts";
import { cancelWorkflow } from "../../libswamp/workflows/cancel_workflow.ts";
import { resumeWorkflow } from "../../libswamp/workflows/resume_workflow.ts";
import { address, h, type Html, link, pairs, type Part, span, state, type Visit, when } from "./pieces.ts";

const MOST_GATES = 20;

export async function act({ site, board, params }: Visit, form: URLSearchParams): Promise<Response> {
  const { id: run, workflowId: workflow } = requireBoardRun(board, params.run).run;
  const [reason, from] = [form.get("reason")?.trim() || undefined, form.get("from") ?? undefined];
  let resumes = params.action === "resume";
  if (params.action === "cancel") {
    const request = { workflow, run, reason: reason ?? "Cancelled in the web view" };
    await site.withWorkspace((workspace) => cancelWorkflow(workspace, request));
  } else if (!resumes) {
    const gate = { job: form.get("job") ?? undefined, step: form.get("step") ?? "" };
    const approved = params.action === "approve";
    await site.withWorkspace((workspace) => decideApproval(workspace, { workflow, run, ...gate, approved, reason }));
    resumes = approved && form.has("resume") && !gatesOf(requireBoardRun(board, run).run).length;
  }
  if (resumes) {
    await site.launch((workspace, settings) => resumeWorkflow(workspace, { ...settings, workflow, run, from }));
  }
  return new Response(null, { status: 303, headers: { location: address(["runs", run]) } });
}

/** A run learns that an input is secret only when a step uses it so, which may be after a gate. So its name counts too. */
export function inputsOf({ inputs = {} }: WorkflowRun): Part {
  const hidden = (key: string, value: unknown): unknown =>
    isNamedLikeSecret(key) && typeof value !== "boolean" ? MASK : value;
  return pairs(JSON.parse(JSON.stringify(inputs, hidden)));
}

/** A form for each gate that can be decided, or `only` for one. With `named`, each says which run it belongs to. */
export function gateForms(
  run: WorkflowRun,
  workflow: Workflow | undefined,
  { named = false, only }: { named?: boolean; only?: StepRun } = {},
): Html[] {
  const gates = run.status === "suspended" ? openGates(workflow, run) : [];
  const to = (...more: string[]): string => address(["runs", run.id, ...more]);
  return gates.filter(({ step }) => step === (only ?? step)).slice(0, MOST_GATES).map(({ job, step }) => {
    const [{ jobName }, { stepName, startedAt, approvalPrompt }] = [job, step];
    const [id, left] = [`gate${address([run.id, jobName, stepName])}`, deadlineOf(workflow, job, step) - Date.now()];
    // The first button is the one that Enter in a field would press, and nobody is to approve by accident.
    return h`<form class="card gate waiting_approval" id="${id}" method="post" action="${to("approve")}">
      <button disabled hidden></button><input type="hidden" name="job" value="${jobName}"><input type="hidden" name="step" value="${stepName}">
      <p class="about">${state("waiting_approval")}<span>${
      named && [link(to(), run.workflowName), " / "]
    }${jobName} / ${stepName}</span>
        <span>${Number.isFinite(left) && `Expires in ${span(Math.max(0, left))}`}</span>${when(startedAt)}</p>
      <p class="prompt">${approvalPrompt}</p>${named && inputsOf(run)}
      <div class="row"><input name="reason" maxlength="2000" aria-label="Reason" placeholder="Reason (optional)" autocomplete="off">
        <label><input type="checkbox" name="resume" checked> Then resume</label>
        <button class="primary">Approve</button><button class="danger" formaction="${
      to("reject")
    }">Reject</button></div></form>`;
  });
}

export function resumeForm(run: WorkflowRun, text: string, from?: string): Html {
  return h`<form id="resume" method="post" action="${address(["runs", run.id, "resume"])}">
    ${
    from !== undefined && h`<input type="hidden" name="from" value="${from}">`
  }<button class="primary">${text}</button></form>`;
}

export function runButtons(run: WorkflowRun): Html {
  const canResume = run.status === "suspended" ? !gatesOf(run).length : run.status === "failed" && run.interrupted;
  const cancel = h`<details id="cancel"><summary class="button">Cancel…</summary>
    <form class="card row" method="post" action="${address(["runs", run.id, "cancel"])}">
      <input name="reason" maxlength="2000" aria-label="Reason for cancelling" placeholder="Reason (optional)" autocomplete="off">
      <button class="danger">Cancel the run</button></form></details>`;
  return h`<div class="buttons">${canResume && resumeForm(run, "Resume")}${!hasEnded(run) && cancel}</div>`;
}
