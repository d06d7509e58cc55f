// A run from its first record to its last: joins the scheduler to the steps, the recorder and the front end.
import { messageOf, SwampError } from "../../domain/common/errors.ts";
import { isoTime } from "../../domain/common/iso_time.ts";
import { warn } from "../../domain/common/log.ts";
import { didYouMean } from "../../domain/common/suggest.ts";
import { onAbort } from "../../domain/common/timers.ts";
import type { Fields } from "../../domain/common/values.ts";
import type { Scope } from "../../domain/expressions/evaluate.ts";
import { loadCel } from "../../domain/expressions/load_cel.ts";
import { type Inert, moved, rebased, type Templated } from "../../domain/expressions/template.ts";
import { hasEnded, type JobRun, type StepRun } from "../../domain/workflows/run.ts";
import type { RunRecorder } from "../../domain/workflows/run_store.ts";
import { type Hooks, schedule, type Unit } from "../../domain/workflows/scheduler.ts";
import type { Placement, Step, Workflow } from "../../domain/workflows/workflow.ts";
import { scopeOf } from "../expressions/scope.ts";
import { HEED_EVERY_MS } from "../run/recorded_run.ts";
import type { Execution, Family, Turn } from "./execution.ts";
import { callMethod, variablesOf } from "./method_step.ts";
import { performStep } from "./perform_step.ts";
import type { FinishedWorkflow } from "./request.ts";
import { elementsOf, type Item } from "./step_values.ts";
import { runWorkflowReports } from "./workflow_reports.ts";

export interface Start extends Pick<Execution, "inputs" | "run" | "above"> {
  /** The workflow after its first pass. */
  copy: Templated<Workflow>;
  recorder: RunRecorder;
  signal?: AbortSignal;
}

/** By the time that this settles, all is on disk. */
export async function drive(family: Family, { copy, recorder, ...start }: Start): Promise<FinishedWorkflow> {
  const stopper = new AbortController();
  const signal = start.signal ? AbortSignal.any([start.signal, stopper.signal]) : stopper.signal;
  const execution: Execution = {
    ...family,
    ...start,
    workflow: copy.value,
    signal,
    reports: [],
    executions: new Map(),
  };
  const { run, settings } = execution;
  const announce = (): void => settings.onEvent?.({ kind: "run", run, depth: execution.above.length });
  // A process on another machine can only cancel by way of the record, and so must any that is to spare a server.
  const heed = (): void => {
    const reason = recorder.cancelledElsewhere();
    if (reason) stopper.abort(new SwampError("cancelled", reason));
  };
  const heeding = run.instanceId ? setInterval(heed, HEED_EVERY_MS) : undefined;
  // While one listens, it costs the steps next to nothing to listen too.
  const stopListening = onAbort(signal, () => {});
  try {
    warnOfUnknownNames(execution);
    announce();
    run.status = await schedule(execution.workflow, run, hooksOf(execution, copy.inert, recorder, heed));
    // An error that extension code left uncaught stops a run too, but nobody cancelled it.
    if (run.status === "cancelled" && signal.reason instanceof SwampError && signal.reason.code !== "cancelled") {
      run.status = "failed";
    }
    if (run.status === "cancelled") run.tags = { ...run.tags, cancel_reason: messageOf(signal.reason) };
    if (run.status !== "suspended") run.completedAt = isoTime();
    const hasReports = (run.status === "succeeded" || run.status === "failed") && !signal.aborted;
    const own = hasReports ? await runWorkflowReports(execution, (entry) => recorder.log(entry)) : [];
    return { run, path: recorder.path, reports: [...execution.reports, ...own] };
  } finally {
    stopListening();
    if (heeding !== undefined) clearInterval(heeding);
    if (run.status === "running") Object.assign(run, { status: "failed", completedAt: isoTime() });
    await recorder.close();
    announce();
  }
}

function hooksOf(execution: Execution, inert: Inert, recorder: RunRecorder, heed: () => void): Hooks<Item> {
  const { workflow, run, signal, settings: { onEvent }, workspace } = execution;
  const about = { run, depth: execution.above.length };
  const paths = new Map<Placement, string>();
  workflow.jobs.forEach((job, j) => {
    paths.set(job, `jobs[${j}]`);
    job.steps.forEach((step, s) => paths.set(step, `jobs[${j}].steps[${s}]`));
  });
  const marksAt = (level: Placement, key: string): Inert =>
    moved(inert, level === workflow ? key : `${paths.get(level)}.${key}`, key);
  const marksOf = (step: Step): Inert => ({
    ...Object.fromEntries(
      Object.entries(rebased(inert, `${paths.get(step)}.task`, "")).map(([path, offsets]) => [path.slice(1), offsets]),
    ),
    ...step.dataOutputOverrides && moved(inert, `${paths.get(step)}.dataOutputOverrides`, "dataOutputOverrides"),
  });
  const scopeFor = (item?: Item): Scope =>
    scopeOf(workspace, undefined, {
      inputs: execution.inputs.value.inputs,
      inert: execution.inputs.inert,
      variables: variablesOf(run, item),
    });

  const turnOf = (unit: Unit<Item>): Turn => {
    const turn: Turn = {
      ...unit,
      execution,
      inert: marksOf(unit.step),
      marksAt,
      // A new one for each expression, which so sees the models and data that have been made since the last.
      scope: (references, source) => (execution.inputs.scopeFor?.(source) ?? scopeFor(unit.item))(references, source),
      scopeWithMethods: (signal) => async (references, source) => {
        const method = (model: string, name: string, inputs?: Fields): Promise<unknown> =>
          callMethod(turn, signal, model, name, inputs);
        const { value, inert } = await turn.scope(references, source);
        return { value: { ...value, _model: new (await loadCel()).Functions({ method }) }, inert };
      },
      nests({ workflowName, id, status }) {
        unit.record.output = { type: "workflow", workflow: workflowName, runId: id, status };
        recorder.changed(unit.jobRun, unit.record);
      },
      calls(model, method) {
        unit.record.output = { type: "model_method", model, method };
        recorder.changed(unit.jobRun, unit.record);
      },
      log(entry) {
        const [kind, ...rest] = entry.category;
        recorder.log(
          kind === "model" ? { ...entry, category: [["model", "method", "run", ...rest].join("·")] } : entry,
        );
        onEvent?.({ kind: "log", ...about, job: unit.jobRun, step: unit.record, entry });
      },
    };
    return turn;
  };

  const maxSteps = Number(/^[1-9]\d*$/.exec(workspace.env().SWAMP_MAX_CONCURRENT_STEPS ?? "")?.[0] ?? Infinity);
  return {
    widest: Math.min(maxSteps, execution.slots.width),
    signal,
    elementsOf: (_job, { name, forEach }) => forEach ? elementsOf({ name, forEach }, scopeFor) : Promise.resolve([]),
    perform: (unit) =>
      performStep(
        turnOf(unit),
        (error, delayMs) => onEvent?.({ kind: "retry", ...about, job: unit.jobRun, step: unit.record, error, delayMs }),
      ),
    changed(job: JobRun, step?: StepRun) {
      if (step && hasEnded(step)) heed();
      recorder.changed(job, step);
      onEvent?.(step ? { kind: "step", ...about, job, step } : { kind: "job", ...about, job });
    },
    expanded: (job, declared, elements) => recorder.expanded(job, declared, elements),
    jobLevelEnded: () => recorder.checkpoint(),
  };
}

function warnOfUnknownNames({ workflow: { jobs }, workspace }: Execution): void {
  const check = (
    what: string,
    members: { name: string; dependsOn: ({ job: string } | { step: string })[] }[],
  ): void => {
    const names = new Set(members.map(({ name }) => name));
    for (const { name, dependsOn } of members) {
      for (const other of dependsOn.map((entry) => "job" in entry ? entry.job : entry.step)) {
        if (!names.has(other)) {
          warn(
            workspace.observer,
            `The ${what} "${name}" depends on "${other}", which is no ${what}. ${didYouMean(other, [...names])}`.trim(),
          );
        }
      }
    }
  };
  check("job", jobs);
  for (const { steps } of jobs) check("step", steps);
}
