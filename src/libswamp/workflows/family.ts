// Starts a run, and the runs that are nested in it.
import { formatPlace, SwampError } from "../../domain/common/errors.ts";
import { isoTime } from "../../domain/common/iso_time.ts";
import { itemized } from "../../domain/common/text.ts";
import { nextTurn } from "../../domain/common/timers.ts";
import { Turns } from "../../domain/common/turns.ts";
import { type Fields, filterEntries, memoize } from "../../domain/common/values.ts";
import { HeldData } from "../../domain/data/held_data.ts";
import type { Templated } from "../../domain/expressions/template.ts";
import { defaultsOf } from "../../domain/models/inputs.ts";
import { freshJobs, resumedRun } from "../../domain/workflows/resumption.ts";
import type { WorkflowRun } from "../../domain/workflows/run.ts";
import { unlessEmpty } from "../../domain/workflows/run_view.ts";
import { planOf } from "../../domain/workflows/scheduler.ts";
import type { Workflow } from "../../domain/workflows/workflow.ts";
import type { StoredWorkflow } from "../../domain/workflows/workflow_store.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { warnOfDeprecated } from "../expressions/evaluate_definition.ts";
import { drive } from "./drive.ts";
import { concealInputs, requireCopy, saveCopy } from "./evaluated_copy.ts";
import type { Family, Turn } from "./execution.ts";
import { placesIn, requireWorkflow } from "./find_workflow.ts";
import { firstPass, givenInputs, type WorkflowInputs } from "./first_pass.ts";
import { warnOfUnknownInputs } from "./unknown_inputs.ts";
import type { FinishedWorkflow, RunSettings } from "./request.ts";
import { runScope, tagsOf, withRunNames } from "./run_names.ts";

const DEEPEST = 10;
/** A running method holds its lock, its log, and for a command two pipes and a process. */
const FILES_PER_METHOD = 8;
const FILES_SPARE = 128;
const MOST_METHODS = 256;

export function familyOf(base: Workspace, settings: RunSettings): Family {
  const workspace = {
    ...base,
    catalog: base.catalog.keeping(),
    data: new HeldData(base.data, ({ lifetime }) => lifetime === "ephemeral"),
  };
  const affordable = Math.floor((base.processes.mostOpenFiles() - FILES_SPARE) / FILES_PER_METHOD);
  return {
    workspace,
    settings,
    slots: new Turns(Math.max(4, Math.min(affordable, MOST_METHODS))),
    pace: pacer(base),
    turnsOn: memoize((_modelId: string) => new Turns(1)),
    runChild,
  };
}

/**
 * Lets steps that start together go one to a turn of the event loop. Signals are then heard in a wide level, and the
 * commands of earlier steps run while later ones are prepared, which a burst of starts would leave us waiting for.
 */
function pacer({ processes }: Workspace): () => Promise<void> {
  const turns = new Turns(1);
  let pause: Promise<void> | undefined;
  return () =>
    turns.take(async () => {
      await pause;
      if (turns.hasQueue) processes.expectCrowd();
      pause = nextTurn();
    });
}

/**
 * The workflow as it is to run, with its copy saved.
 * @throws SwampError, with the place, for an expression that fails, a repeated name or a cycle.
 */
export async function readied(
  { workspace, settings }: Family,
  stored: StoredWorkflow,
  inputs: WorkflowInputs,
): Promise<Templated<Workflow>> {
  const { workflow } = stored;
  if (settings.lastEvaluated) return requireCopy(workspace, workflow);
  await warnOfDeprecated(workspace, workflow);
  await warnOfUnknownInputs(workspace, workflow, inputs);
  const { failures, ...copy } = await firstPass(workspace, workflow, inputs);
  if (failures.length) {
    const placeOf = await placesIn(workspace, stored);
    const problems = failures.map(({ path, message }) => `${formatPlace(placeOf(path))}: ${message}`);
    throw new SwampError(
      "workflow_execution_failed",
      itemized(`The workflow ${workflow.name} cannot start`, problems),
      {
        hint: failures[0].hint,
        details: { ...placeOf(failures[0].path) },
      },
    );
  }
  try {
    planOf(copy.value);
  } catch (error) {
    if (!(error instanceof SwampError) || !Array.isArray(error.details?.path)) throw error;
    const place = (await placesIn(workspace, stored))(error.details.path);
    throw new SwampError("workflow_execution_failed", error.message, { hint: error.hint, place });
  }
  saveCopy(workspace, copy, inputs);
  return copy;
}

interface Nesting {
  above?: Workflow[];
  signal?: AbortSignal;
  /** A run to go on with, in place of a new one. */
  earlier?: WorkflowRun;
  triggerSource?: WorkflowRun["triggerSource"];
  onStart?(run: WorkflowRun): void;
}

export async function startRun(
  family: Family,
  stored: StoredWorkflow,
  inputs: WorkflowInputs,
  { above = [], signal = family.settings.signal, earlier, triggerSource = "manual", onStart }: Nesting = {},
): Promise<FinishedWorkflow> {
  const { workspace, settings } = family;
  const ready = await readied(family, stored, inputs);
  const given = inputs.value.inputs;
  const head: WorkflowRun = earlier ?? {
    id: crypto.randomUUID(),
    workflowId: ready.value.id,
    workflowName: ready.value.name,
    status: "running",
    startedAt: isoTime(),
    jobs: [],
    tags: { ...ready.value.tags, ...settings.tags },
    inputs: Object.keys(given).length ? given : undefined,
    settings: lastingSettings(settings),
    initiatedBy: workspace.actor(),
    triggerSource: above.length ? undefined : triggerSource,
  };
  if (!earlier) head.tags = { ...await tagsOf(ready, runScope(workspace, inputs, head)), ...settings.tags };
  const copy = await withRunNames(ready, head, runScope(workspace, inputs, head));
  const run = earlier ? resumedRun(copy.value, earlier) : { ...head, jobs: freshJobs(copy.value) };
  run.instanceId = settings.instanceId;
  const recorder = workspace.runs.begin(run);
  onStart?.(run);
  return await drive(family, { copy, inputs, run, above, signal, recorder })
    .finally(() => concealInputs(family, stored.workflow, inputs));
}

/** Those that were given of the settings which hold for a run to its end, however often it is resumed. */
export function lastingSettings({ failOn, driver, skipChecks, reports }: RunSettings): Fields | undefined {
  const isGiven = (value: unknown): boolean =>
    value instanceof Object ? Object.values(value).some(isGiven) : Boolean(value);
  return unlessEmpty(filterEntries({ failOn, driver, skipChecks, reports }, (_key, value) => isGiven(value)));
}

async function runChild(
  { execution: parent, record: { output }, nests }: Turn,
  nameOrId: string,
  given: WorkflowInputs,
  signal: AbortSignal,
): Promise<FinishedWorkflow> {
  const stored = await requireWorkflow(parent.workspace, nameOrId);
  const above = [...parent.above, parent.workflow];
  const chain = [...above, stored.workflow].map(({ name }) => name).join(" -> ");
  if (above.some(({ id }) => id === stored.workflow.id)) {
    throw new SwampError("validation_failed", `Workflows call each other in a cycle: ${chain}`);
  }
  if (above.length > DEEPEST) {
    throw new SwampError("validation_failed", `Workflows are nested past the maximum depth of ${DEEPEST}: ${chain}`);
  }
  const { inputs } = given.value;
  const defaults = await givenInputs(
    filterEntries(defaultsOf(stored.workflow.inputs), (name) => inputs[name] === undefined),
  );
  const all = {
    ...given,
    value: { inputs: { ...inputs, ...defaults.value.inputs } },
    inert: { ...given.inert, ...defaults.inert },
  };
  const before = output?.type === "workflow"
    ? parent.workspace.runs.list({ workflowId: stored.workflow.id, idPrefix: output.runId })[0]?.run
    : undefined;
  // The process may also have ended between the child's success and the step's.
  const earlier = before?.interrupted || before?.status === "succeeded" ? before : undefined;
  return await startRun(parent, stored, all, { above, signal, earlier, onStart: nests });
}
