// The one method pipeline: locate, lock, prepare, run with a record, flush.
import { explain } from "../../domain/common/errors.ts";
import { type Fields, isFields } from "../../domain/common/values.ts";
import { readContent } from "../../domain/data/content.ts";
import { HeldData } from "../../domain/data/held_data.ts";
import { JSON_CONTENT, type ModelRef } from "../../domain/data/metadata.ts";
import type { DataHandle, MethodContext } from "../../domain/models/context.ts";
import type { StoredDefinition } from "../../domain/models/definition_store.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { storedText } from "../context/run_data.ts";
import { reloadModel } from "../lookup/find_model.ts";
import { prepare, type Prepared } from "./prepare.ts";
import { type FinishedRun, recordedRun } from "./recorded_run.ts";
import type { Caller, DataArtifact, RunRequest, RunResult } from "./request.ts";
import { assertMayCall, assertNoCycle, assertWithinLimits, targetOf } from "./run_model.ts";
import { locate } from "./target.ts";
import { withDriver } from "./with_driver.ts";

/**
 * Runs a method of a model. By the time that it resolves or rejects, all that the run wrote is on disk.
 * @throws SwampError with one of the codes in design/models.md.
 */
export async function runMethod(workspace: Workspace, request: RunRequest): Promise<RunResult> {
  const results: RunResult[] = [];
  await runBatch(workspace, request, [request.inputs ?? {}], (result) => void results.push(result));
  return results[0];
}

/** Runs a method once for each set of inputs, under one hold of the model's lock, until one fails. */
export async function runBatch(
  workspace: Workspace,
  request: Omit<RunRequest, "inputs">,
  batch: Fields[],
  onResult: (result: RunResult) => void | Promise<void>,
): Promise<void> {
  const located = await locate(workspace, request, batch[0]);
  await workspace.locks.withModel(located.definition, async () => {
    for (const inputs of batch) {
      const view = { ...workspace, data: new HeldData(workspace.data, ({ lifetime }) => lifetime === "ephemeral") };
      const finished = await runLocked(view, located, { ...request, inputs }).finally(() => workspace.writer.flush());
      if (finished.error) throw finished.error;
      const result = await toResult(view, finished);
      if (workspace.config.autoGc && result.status === "succeeded") {
        await (await import("../data/collect_data.ts")).collect(workspace, [located.definition], false);
      }
      await onResult(result);
      if (result.status === "failed") return;
    }
  }, request.signal);
}

/** For a step. A method that fails is a result here, and flushing is left to the workflow. */
export function runLocated(workspace: Workspace, located: StoredDefinition, request: RunRequest): Promise<FinishedRun> {
  return workspace.locks.withModel(located.definition, () => runLocked(workspace, located, request), request.signal);
}

async function runLocked(
  workspace: Workspace,
  located: StoredDefinition,
  request: RunRequest,
  above?: { caller: Caller; run: Prepared },
): Promise<FinishedRun> {
  const stored = reloadModel(workspace, located.definition);
  return await withDriver(workspace, stored.definition, request, async (driver) => {
    const view = { ...workspace, catalog: driver.catalog ?? workspace.catalog };
    const run = await prepare(view, stored, request, { byCode: above !== undefined, driver });
    assertMayCall(workspace.files, above?.run.method.origin, run.method.origin);
    const { type, id } = run.definition;
    const chain = [...above?.caller.chain ?? [], { type, id, method: request.method }];
    const calls = above?.caller.calls ?? { count: 0 };
    return await recordedRun(view, run, request, {
      caller: above?.caller,
      runModelFrom: (outputId) => runModel(workspace, request, run, { outputId, chain, calls }),
    });
  });
}

function runModel(workspace: Workspace, parent: RunRequest, run: Prepared, caller: Caller): MethodContext["runModel"] {
  return async (options) => {
    try {
      assertWithinLimits(caller);
      const { signal, onEvent, tags, traceHeaders, instanceId } = parent;
      const passedOn = { signal, onEvent, tags, traceHeaders, instanceId };
      const inputs = isFields(options.arguments) ? options.arguments : {};
      const request = { model: targetOf(options), method: options.method, inputs, ...passedOn };
      const located = await locate(workspace, request, inputs, true);
      assertNoCycle(caller, located.definition, request.method);
      const work = (): Promise<FinishedRun> => runLocked(workspace, located, request, { caller, run });
      const lockedAbove = caller.chain.some(({ id }) => id === located.definition.id);
      const { handles, error } =
        await (lockedAbove ? work() : workspace.locks.withModel(located.definition, work, signal));
      if (error) throw error;
      return { ok: true, resources: handles };
    } catch (error) {
      return { ok: false, error: { message: workspace.redactor.text(explain(error)) } };
    }
  };
}

async function toResult(
  workspace: Workspace,
  { prepared, output, logFile, handles, reports }: FinishedRun,
): Promise<RunResult> {
  const { definition, shown } = prepared;
  const dataArtifacts: DataArtifact[] = [];
  for (const handle of handles) {
    dataArtifacts.push(await toArtifact(workspace, ownerOf(workspace, handle, definition), handle));
  }
  return {
    modelId: definition.id,
    modelName: definition.name,
    modelType: definition.type,
    methodName: output.methodName,
    status: reports?.some(({ success }) => !success) ? "failed" : "succeeded",
    duration: output.durationMs ?? 0,
    outputId: output.id,
    logFile,
    dataArtifacts,
    reports: reports && Object.fromEntries(reports.map((report) => [report.name, report])),
    globalArguments: workspace.redactor.fields(shown.globalArguments),
    methodArguments: workspace.redactor.fields(shown.arguments),
    initiatedBy: workspace.actor(),
  };
}

/** A method may pass on the handles of a model that it ran. */
function ownerOf({ definitions }: Workspace, handle: DataHandle, own: ModelRef): ModelRef {
  const id = handle.metadata?.ownerDefinition?.ownerRef ?? own.id;
  return id === own.id ? own : definitions.find(id)?.definition ?? own;
}

/** The attributes are read back, so that they are what is stored: with secrets masked. */
async function toArtifact({ data }: Workspace, owner: ModelRef, handle: DataHandle): Promise<DataArtifact> {
  const { dataId: id, name, version } = handle;
  const contentType = handle.metadata?.contentType;
  const text = storedText(handle);
  const content = text
    ? JSON.parse(text)
    : contentType === JSON_CONTENT
    ? await readContent(data, owner, { name, version, contentType })
    : undefined;
  return {
    id,
    name,
    path: data.folder(owner, name, version),
    attributes: typeof content === "object" ? content : undefined,
  };
}
