// One step, from its guard to its last try.
import { waitMs } from "../../domain/common/duration.ts";
import { explain, SwampError } from "../../domain/common/errors.ts";
import { after, sleep } from "../../domain/common/timers.ts";
import { isRunTime, referencesIn } from "../../domain/expressions/evaluate.ts";
import { interpolated, moved } from "../../domain/expressions/template.ts";
import { firstFailure } from "../../domain/workflows/run.ts";
import type { StepOutcome } from "../../domain/workflows/scheduler.ts";
import { type AssertTask, SEVERITIES, type WorkflowTask } from "../../domain/workflows/workflow.ts";
import type { Turn } from "./execution.ts";
import { mappingAt } from "./first_pass.ts";
import { methodStep } from "./method_step.ts";
import { evaluated, filledText, mappingsOf, scopeOfLeftovers, valueOf } from "./step_values.ts";

/** Gives the signal of one try, and starts the clock of its timeout. */
export type Begin = () => AbortSignal;

/** The nested runs that have failed at a gate, and the steps that they failed. No other try would get further. */
const atGate = new WeakSet<object>();

/** Never rejects. `onRetry` is called when a try has failed and another follows. */
export async function performStep(turn: Turn, onRetry: (error: string, delayMs: number) => void): Promise<StepOutcome> {
  const { step, execution: { signal, workspace: { redactor } } } = turn;
  const outcome = await guarded(turn) ?? await tries(turn, onRetry);
  if (outcome.status !== "failed") return outcome;
  const allowed = !signal.aborted && (outcome.allowedFailure ?? step.allowFailure);
  return { ...outcome, error: redactor.text(outcome.error ?? ""), allowedFailure: allowed || undefined };
}

/** The step's outcome, if its guard decides it. */
async function guarded({ step: { guard }, scopeWithMethods, execution }: Turn): Promise<StepOutcome | undefined> {
  if (guard === undefined) return undefined;
  try {
    const expression = /^\s*\$\{\{(.*)\}\}\s*$/s.exec(guard)?.[1].trim();
    if (!expression) throw new Error("it must be one expression, as in ${{ … }}");
    const result = await valueOf(expression, scopeWithMethods(execution.signal));
    if (!result) return undefined;
    // What comes from `env` or a vault is never stored.
    const shown = isRunTime(await referencesIn(guard)) || execution.workspace.redactor.value(result);
    return { status: "skipped", guard: { expression, result: shown } };
  } catch (error) {
    return { status: "failed", error: `Cannot evaluate the guard ${guard}: ${explain(error)}`, allowedFailure: false };
  }
}

async function tries(turn: Turn, onRetry: (error: string, delayMs: number) => void): Promise<StepOutcome> {
  const { step: { retry, timeout, task }, execution: { signal, workspace } } = turn;
  if (task.type === "manual_approval" || !(retry || timeout)) return await attempt(turn, () => signal);
  let written: StepOutcome["dataArtifacts"];
  for (let attempts = 1;; attempts++) {
    const clock = new AbortController();
    let stopClock: (() => void) | undefined;
    const expire = (): void => {
      const text = /\d$/.test(String(timeout)) ? `${timeout}s` : timeout;
      const reason = new SwampError("cancelled", `The step timed out: its timeout of ${text} passed`);
      clock.abort(Object.assign(reason, { name: "AbortError" }));
    };
    const outcome = await attempt(turn, () => {
      if (timeout) stopClock ??= after(waitMs(timeout) ?? Infinity, expire);
      return AbortSignal.any([signal, clock.signal]);
    });
    stopClock?.();
    // The last try comes first, so that a name in the run's data stands for the version that counted.
    written = outcome.dataArtifacts = outcome.dataArtifacts?.concat(written ?? []) ?? written;
    if (
      outcome.status !== "failed" || attempts >= (retry?.attempts ?? 1) || signal.aborted || atGate.has(turn.record)
    ) {
      return { ...outcome, attempts };
    }
    const delayMs = (waitMs(retry?.delay ?? "1s") ?? 0) * (retry?.backoff ?? 2) ** (attempts - 1);
    onRetry(workspace.redactor.text(outcome.error ?? ""), delayMs);
    await sleep(delayMs, signal);
    if (signal.aborted) return { ...outcome, attempts };
  }
}

async function attempt(turn: Turn, begin: Begin): Promise<StepOutcome> {
  const { step: { task }, execution } = turn;
  try {
    if (task.type === "model_method") return await methodStep(turn, task, begin);
    if (task.type === "workflow") return await workflowStep(turn, task, begin());
    if (task.type === "assert") return await assertStep(turn, task, begin());
    if (execution.above.length) {
      const error =
        `The nested workflow ${execution.workflow.name} cannot wait for an approval; move that step to the outermost one`;
      atGate.add(execution.run);
      // To allow this failure would be to pass the gate unasked.
      return { status: "failed", error, allowedFailure: false };
    }
    const approvalPrompt = await filledText(task.prompt, turn.inert, "prompt", turn.scope);
    return { status: "waiting_approval", approvalPrompt, approvalTimeout: task.timeout };
  } catch (error) {
    return { status: "failed", error: explain(error) };
  }
}

async function workflowStep(
  turn: Turn,
  given: WorkflowTask,
  signal: AbortSignal,
): Promise<StepOutcome> {
  const { execution, inert, scope } = turn;
  const target = await evaluated({ value: { workflowIdOrName: given.workflowIdOrName }, inert }, scope, true);
  const task = await mappingsOf({ value: { inputs: given.inputs }, inert }, scope);
  const inputs = {
    value: { inputs: mappingAt(task.value, "inputs") ?? {} },
    inert: moved(task.inert, "inputs", "inputs"),
    scopeFor: scopeOfLeftovers(task, scope),
  };
  const { run } = await execution.runChild(turn, interpolated(target.value.workflowIdOrName), inputs, signal);
  const output = { type: "workflow", workflow: run.workflowName, runId: run.id, status: run.status } as const;
  if (run.status === "succeeded") return { status: "succeeded", output };
  if (atGate.has(run)) atGate.add(turn.record).add(execution.run);
  const error = signal.aborted ? explain(signal.reason) : firstFailure(run)?.error;
  return { status: "failed", error: error ?? `The workflow ${run.workflowName} failed`, output };
}

async function assertStep(
  turn: Turn,
  { expr, severity, ...task }: AssertTask,
  signal: AbortSignal,
): Promise<StepOutcome> {
  const { settings: { failOn = "low" }, workspace: { redactor } } = turn.execution;
  const scope = turn.scopeWithMethods(signal);
  const verdict = await valueOf(expr, scope).then(
    (value) => ({ passed: Boolean(value), error: undefined }),
    (error) => ({ passed: false, error: redactor.text(explain(error)) }),
  );
  const message = redactor.text(await filledText(task.message, turn.inert, "message", scope));
  const assertResult = { passed: verdict.passed, expr, message, severity, error: verdict.error };
  if (verdict.passed) return { status: "succeeded", assertResult };
  if (verdict.error !== undefined) {
    return {
      status: "failed",
      error: `Cannot evaluate ${expr}: ${verdict.error}`,
      assertResult,
      allowedFailure: false,
    };
  }
  const isMinor = SEVERITIES.indexOf(severity) < SEVERITIES.indexOf(failOn);
  return { status: "failed", error: message, assertResult, allowedFailure: isMinor || undefined };
}
