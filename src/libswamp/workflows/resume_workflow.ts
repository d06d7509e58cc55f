import { SwampError } from "../../domain/common/errors.ts";
import { listed, shellWord } from "../../domain/common/text.ts";
import { deepMerge, type Fields, filterEntries } from "../../domain/common/values.ts";
import { markInert, openings } from "../../domain/expressions/template.ts";
import { defaultsOf, mentionsInput, resolveInputs } from "../../domain/models/inputs.ts";
import { MASK } from "../../domain/vaults/redactor.ts";
import { vaultReference } from "../../domain/vaults/vault_service.ts";
import { gatesOf, gateWords, jobToName, openGates } from "../../domain/workflows/gates.ts";
import { resumedRun } from "../../domain/workflows/resumption.ts";
import { hasEnded, type StepRun, type WorkflowRun } from "../../domain/workflows/run.ts";
import { triggerOf } from "../../domain/workflows/triggers.ts";
import type { Workflow } from "../../domain/workflows/workflow.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { AFTER_TIMEOUT } from "../gates/decide_gate.ts";
import { chooseRun, type Wanted, withRuns } from "../lookup/choose_run.ts";
import { drive } from "./drive.ts";
import { concealInputs } from "./evaluated_copy.ts";
import { familyOf, lastingSettings, readied } from "./family.ts";
import { requireWorkflow } from "./find_workflow.ts";
import { firedInputs, givenInputs, type WorkflowInputs } from "./first_pass.ts";
import type { FinishedWorkflow, ResumeRequest } from "./request.ts";
import { nameInRun, runScope, withRunNames } from "./run_names.ts";
import { readServeFile } from "./serve_file.ts";

const RESUMABLE: Wanted = {
  state: "suspended or interrupted",
  fits: ({ status, interrupted }) => status === "suspended" || (status === "failed" && interrupted === true),
  prefers: ({ status }) => status === "suspended",
  hint: "To go on with a failed run, name a step with --from.",
};
const FAILED: Wanted = { state: "failed", fits: ({ status }) => status === "failed" };

/**
 * Goes on with a suspended or interrupted run, or with a failed one from a step. What has ended is not repeated.
 * @throws SwampError, having changed nothing, if there is no such run, or a gate still waits.
 */
export async function resumeWorkflow(workspace: Workspace, request: ResumeRequest): Promise<FinishedWorkflow> {
  const stored = await requireWorkflow(workspace, request.workflow);
  const { from, inputs: given = {} } = request;
  const { family, ...start } = await withRuns(workspace, stored.workflow, async () => {
    const old = chooseRun(workspace, stored.workflow, request.run, from === undefined ? RESUMABLE : FAILED);
    if (old.status === "suspended") assertNoGateWaits(stored.workflow, old);
    const inputs = await inputsOf(workspace, old, stored.workflow, given);
    // What `--tag` added to the run goes on its data again.
    const tags = filterEntries(old.tags ?? {}, (key, value) => stored.workflow.tags[key] !== value);
    const settings = lastingSettings({ ...old.settings, ...lastingSettings(request) });
    const family = familyOf(workspace, { ...request, ...settings, tags: { ...tags, ...request.tags } });
    const copy = await withRunNames(await readied(family, stored, inputs), old, runScope(workspace, inputs, old));
    const step = from && nameInRun(stored.workflow, copy.value, from);
    const keys = [...new Set([...old.resumeInputs ?? [], ...Object.keys(given)])];
    const resumeInputs = keys.length ? keys : undefined;
    const run = { ...resumedRun(copy.value, old, step), resumeInputs, settings, instanceId: request.instanceId };
    assertNoneMasked(stored.workflow, run, given);
    return { family, copy, inputs, run, recorder: workspace.runs.begin(run) };
  });
  const finished = await drive(family, { ...start, above: [], signal: request.signal })
    .finally(() => concealInputs(family, stored.workflow, start.inputs));
  await workspace.locks.publish();
  return finished;
}

function assertNoGateWaits(workflow: Workflow, run: WorkflowRun): void {
  const [waiting, open] = [gatesOf(run), openGates(workflow, run)];
  if (!waiting.length) return;
  const names = listed(waiting.map(({ step }) => step.stepName));
  const [first] = open.map(({ job, step }) => gateWords(step.stepName, jobToName(run, job, step)));
  throw new SwampError("validation_failed", `The run still waits for approval of ${names}`, {
    hint: open.length < waiting.length
      ? `The time to decide has passed. ${AFTER_TIMEOUT}`
      : `Decide first: swamp workflow approve ${shellWord(run.workflowName)} ${first}`,
  });
}

/** The record has a mask in the place of a secret input, and no step may be given that for the real thing. */
function assertNoneMasked({ jobs }: Workflow, run: WorkflowRun, given: Fields): void {
  const left = jobs.flatMap(({ steps }, index) => {
    const ended = run.jobs[index].steps.filter(hasEnded);
    const open = run.jobs[index].steps.filter((step) => !hasEnded(step));
    const has = (records: StepRun[], name: string): boolean =>
      records.some((one) => (one.elementOf ?? one.stepName) === name);
    return open.length ? steps.filter(({ name }) => has(open, name) || !has(ended, name)) : [];
  });
  const lost = Object.keys(
    filterEntries(
      run.inputs ?? {},
      (key, value) =>
        !Object.hasOwn(given, key) && JSON.stringify(value).includes(MASK) && mentionsInput({ left }, key),
    ),
  );
  if (!lost.length) return;
  throw new SwampError("input_validation_failed", `The run's record does not keep the secret inputs ${listed(lost)}`, {
    hint: `Give them again, as in --input ${lost[0]}=VALUE.`,
  });
}

async function inputsOf(
  workspace: Workspace,
  run: WorkflowRun,
  workflow: Workflow,
  given: Fields,
): Promise<WorkflowInputs> {
  const { inputs: schema } = workflow;
  // The file may have gained inputs since the run began.
  const merged = deepMerge({ ...defaultsOf(schema), ...run.inputs }, given);
  // A nested run's inputs were never checked, and may be text that a step fetched.
  if (!run.triggerSource) {
    const value = { inputs: merged };
    return { value, inert: markInert(value, (text) => vaultReference(text) ? [] : openings(text)) };
  }
  const inputs = Object.keys(given).length ? resolveInputs(schema, merged, () => true) : merged;
  if (run.triggerSource !== "webhook" && run.triggerSource !== "schedule") return await givenInputs(inputs);
  return await firedInputs(workflow, inputs, deepMerge(triggerOf(workflow, readServeFile(workspace)).inputs, given));
}
