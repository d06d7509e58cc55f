// A step that runs a model's method, by way of the one pipeline.
import { explain, SwampError } from "../../domain/common/errors.ts";
import { itemized } from "../../domain/common/text.ts";
import { type Fields, mapValues, own } from "../../domain/common/values.ts";
import { readContent } from "../../domain/data/content.ts";
import type { Scope } from "../../domain/expressions/evaluate.ts";
import { interpolated, markInert, moved, openings, type Templated } from "../../domain/expressions/template.ts";
import type { Definition } from "../../domain/models/definition.ts";
import type { TypeDescription } from "../../domain/models/model_type.ts";
import type { StepOutcome } from "../../domain/workflows/scheduler.ts";
import type { MethodTask } from "../../domain/workflows/workflow.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { summaryOf } from "../expressions/scope.ts";
import { expressionProblems } from "../models/expression_problems.ts";
import type { FinishedRun } from "../run/recorded_run.ts";
import type { RunRequest, StepSetting } from "../run/request.ts";
import { runLocated } from "../run/run_method.ts";
import { locate } from "../run/target.ts";
import type { Turn } from "./execution.ts";
import { mappingAt } from "./first_pass.ts";
import { routeOf, ROUTING } from "./step_route.ts";
import { evaluated, mappingsOf, scopeOfLeftovers, variantOf } from "./step_values.ts";

/** `begin` is called once the method has its turn, and gives its signal. */
export async function methodStep(turn: Turn, given: MethodTask, begin: () => AbortSignal): Promise<StepOutcome> {
  const { execution, job, step, record } = turn;
  const { inputs: written, globalArgs, ...names } = given;
  const target = (await evaluated({ value: names, inert: turn.inert }, turn.scope, true)).value;
  const model = target.modelType === undefined
    ? interpolated(target.modelIdOrName)
    : { type: interpolated(target.modelType), name: interpolated(target.modelName) };
  const method = interpolated(target.methodName);
  const scope = withSelf(turn, typeof model === "string" ? model : model.name);
  const values = await mappingsOf({ value: { inputs: written, globalArgs }, inert: turn.inert }, scope);
  const inputs = mappingAt(values.value, "inputs") ?? {};
  const ownScope = scopeOfLeftovers(values, scope);
  const route = await routeOf(turn);
  const setting: StepSetting = {
    ...settingOf(turn, values),
    route,
    routedBy: ROUTING.find((key) => route[key] !== undefined),
    globalArguments: mappingAt(values.value, "globalArgs"),
    scopeFor: (source) => ownScope(source) ?? execution.inputs.scopeFor?.(source),
    overrides: step.dataOutputOverrides && await overridesOf(turn, inputs),
  };

  const finished = await runInTurn(turn, { model, method, inputs, step: setting }, ({ name }) => {
    turn.calls(name, method);
    return begin();
  });
  const { prepared: { definition, shown }, output, handles, error } = finished;
  const status = error ? "failed" : "succeeded";
  execution.reports.push(...finished.reports?.filter((report) => !report.success || report.markdown.trim()) ?? []);
  const about = { modelType: definition.type, modelId: definition.id };
  execution.executions.set(record, {
    jobName: job.name,
    stepName: record.stepName,
    modelName: definition.name,
    ...about,
    methodName: method,
    status,
    dataHandles: handles.map(({ attributes: _attributes, ...handle }) => handle),
    methodArgs: shown.arguments,
    globalArgs: shown.globalArguments,
  });
  const dataArtifacts = [...output.artifacts.dataArtifacts, ...finished.reportData];
  return {
    status,
    error: error && explain(error),
    output: {
      type: "model_method",
      model: definition.name,
      method,
      ...about,
      outputId: output.id,
      logFile: output.logFile,
    },
    dataArtifacts: dataArtifacts.length ? dataArtifacts : undefined,
  };
}

/** The step's scope, in which `self` is also its model. Of one that is yet to be made, only the name is known. */
function withSelf({ scope, execution: { workspace } }: Turn, name: string): Scope {
  return async (references, source) => {
    const given = await scope(references, source);
    const item = given.value.self as Fields;
    if (references.every(({ path: [root, key] }) => root !== "self" || key in item)) return given;
    const definition = workspace.definitions.find(name)?.definition;
    return { ...given, value: { ...given.value, self: { name, ...definition && summaryOf(definition), ...item } } };
  };
}

/** What `model.method` does: gives the content of the first resource that the method writes. */
export async function callMethod(
  turn: Turn,
  signal: AbortSignal,
  model: string,
  method: string,
  inputs: Fields = {},
): Promise<unknown> {
  const values = { value: { inputs }, inert: markInert({ inputs }, openings) };
  const { prepared, handles, error } = await runInTurn(
    turn,
    { model, method, inputs, step: { ...settingOf(turn, values), route: await routeOf(turn) } },
    () => signal,
  );
  if (error) throw error;
  const first = handles.find(({ kind }) => kind === "resource");
  return first
    ? await readContent(turn.execution.workspace.data, prepared.definition, { ...first, ...first.metadata })
    : null;
}

function settingOf(
  { execution, job, step, record, item, scope, marksAt }: Turn,
  values: Templated<unknown>,
): StepSetting {
  const { workflow, run, inputs, workspace } = execution;
  const [workflowId, workflowRunId, stepName] = [workflow.id, run.id, record.stepName];
  const source = "step-output";
  return {
    owner: { workflowId, workflowRunId, workflowName: workflow.name, jobName: job.name, stepName, source },
    tags: {
      ...run.tags,
      source,
      workflow: workflow.name,
      workflowId,
      workflowRunId,
      job: job.name,
      step: stepName,
    },
    workflowInputs: inputs,
    inert: { ...moved(values.inert, "inputs", "inputs"), ...moved(values.inert, "globalArgs", "globalArgs") },
    deferred: values.deferred,
    variables: variablesOf(execution.run, item),
    variant: item?.variant,
    drivers: [step, job, workflow].flatMap((level) =>
      level.driver === undefined
        ? []
        : { driver: level.driver, driverConfig: level.driverConfig, inert: marksAt(level, "driverConfig"), scope }
    ),
    validate: (definition, type, catalog) => assertSoundExpressions({ ...workspace, catalog }, definition, type),
  };
}

/** What a run adds to the variables of expressions. */
export function variablesOf(run: Turn["execution"]["run"], item: Turn["item"]): Templated<Fields & { self?: Fields }> {
  const { id, workflowId, workflowName, startedAt, tags = {} } = run;
  const value = { run: { id, workflowId, workflowName, startedAt, tags }, workflowRunId: id, ...item?.value };
  return { value, inert: markInert(tags, openings, ["run", "tags"], { ...item?.inert }) };
}

async function assertSoundExpressions(
  workspace: Workspace,
  definition: Definition,
  type: TypeDescription,
): Promise<void> {
  const problems = await expressionProblems(workspace, definition, type);
  if (!problems.length) return;
  throw new SwampError("validation_failed", itemized(`Invalid expressions in the model ${definition.name}`, problems), {
    hint: "Correct them with swamp model edit.",
  });
}

async function overridesOf(
  { step: { dataOutputOverrides = [] }, execution, inert, scope }: Turn,
  inputs: Fields,
): Promise<StepSetting["overrides"]> {
  const { value: filled } = await evaluated({ value: { dataOutputOverrides }, inert }, scope);
  const suffixOf = (key: string): string => {
    const value = own(inputs, key) ?? own(execution.inputs.value.inputs, key);
    if (value !== undefined && value !== null) return `-${variantOf(value)}`;
    throw new SwampError(
      "validation_failed",
      `vary names "${key}", which is among neither the step's inputs nor the workflow's`,
    );
  };
  return Object.fromEntries(
    filled.dataOutputOverrides.map((
      { specName, vary = [], tags = {}, ...rest },
    ) => [specName, { ...rest, tags: mapValues(tags, interpolated), suffix: vary.map(suffixOf).join("") }]),
  );
}

async function runInTurn(
  { execution, log }: Turn,
  what: Pick<RunRequest, "model" | "method" | "inputs" | "step">,
  begin: (definition: Definition) => AbortSignal,
): Promise<FinishedRun> {
  const { workspace, settings: { lastEvaluated, tags, skipChecks, reports, driver, traceHeaders } } = execution;
  const request: RunRequest = {
    ...what,
    lastEvaluated,
    tags,
    skipChecks,
    reports,
    driver,
    traceHeaders,
    onEvent: (event) => void (event.kind === "log" && log(event.entry)),
  };
  await execution.pace();
  const located = await locate(workspace, request, what.inputs ?? {});
  return await execution.turnsOn(located.definition.id)
    .take(() =>
      execution.slots.take(() => runLocated(workspace, located, { ...request, signal: begin(located.definition) }))
    );
}
