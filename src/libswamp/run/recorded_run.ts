// A prepared run from its record's first line to its last, whatever happens in between.
import { causeOf, messageOf, showValue, SwampError } from "../../domain/common/errors.ts";
import { isoTime } from "../../domain/common/iso_time.ts";
import { type LogEntry, reaches } from "../../domain/common/log.ts";
import { shellWord } from "../../domain/common/text.ts";
import { type Fields, isFields, jsonOrUndefined } from "../../domain/common/values.ts";
import type { DataHandle, MethodContext } from "../../domain/models/context.ts";
import { definitionHash } from "../../domain/models/definition.ts";
import { type Artifact, ended, type Output, type RunLog } from "../../domain/models/output.ts";
import { collectSecrets } from "../../domain/models/sensitive.ts";
import type { ReportResult } from "../../domain/reports/report.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { type Call, logCategory } from "../context/check_context.ts";
import { invoke, type Outcome } from "./invoke.ts";
import { runMethodReports } from "./method_reports.ts";
import { assertMayStart, parseGlobals, parseMethodArguments } from "./preflight.ts";
import type { Prepared } from "./prepare.ts";
import type { Caller, RunRequest } from "./request.ts";
import { untilAborted } from "./until_aborted.ts";

export const HEED_EVERY_MS = 200;

export interface FinishedRun {
  prepared: Prepared;
  output: Output;
  /** Absolute. */
  logFile: string;
  handles: DataHandle[];
  reports?: ReportResult[];
  /** What they stored. */
  reportData: Artifact[];
  /** With the code `method_execution_failed` or `cancelled`, if the method did not succeed. */
  error?: SwampError;
  /** What that error was made from. Nothing in it is masked. */
  thrown?: unknown;
}

export interface Surroundings {
  caller?: Caller;
  /** Gives the method its way to run others. */
  runModelFrom(outputId: string): MethodContext["runModel"];
}

export async function recordedRun(
  workspace: Workspace,
  run: Prepared,
  request: RunRequest,
  { caller, runModelFrom }: Surroundings,
): Promise<FinishedRun> {
  const { definition, method } = run;
  const { stored, log: file } = workspace.outputs.begin(
    definition.type,
    await runningOutput(workspace, run, request, caller),
  );
  const outputId = stored.output.id;
  const stopper = new AbortController();
  const signal = request.instanceId && request.signal
    ? AbortSignal.any([stopper.signal, request.signal])
    : request.signal ?? stopper.signal;
  // What cancels a run in a server does so by way of its record.
  const heeding = request.instanceId && setInterval(() => {
    const now = Iterator.from(workspace.outputs.list({ model: definition })).find((one) => one.output.id === outputId);
    if (now?.output.status === "cancelled") stopper.abort(new SwampError("cancelled", now.output.error?.message ?? ""));
  }, HEED_EVERY_MS);
  try {
    const log = logSink(workspace, file, request);
    const note = (level: LogEntry["level"], text: string): void => file.append({ level, category: ["swamp"], text });
    request.onEvent?.({
      kind: "started",
      modelName: definition.name,
      modelType: definition.type,
      methodName: method.name,
      outputId,
    });
    note("info", `Running ${method.name} on ${definition.name} (${definition.type})`);

    const { handles, failure } = await attempt(workspace, run, { ...request, signal }, log, runModelFrom(outputId));
    const error = failure && toRunError(workspace, failure.thrown, signal, run, { outputId, logFile: file.path });
    const cause = error?.details?.cause;
    if (cause) {
      log({
        level: "warning",
        category: logCategory({ definition, methodName: method.name }),
        text: `Caused by: ${cause}`,
      });
    }
    const status = !error ? "succeeded" : error.code === "cancelled" ? "cancelled" : "failed";
    const dataArtifacts = handles.map(({ dataId, name, version, tags }) => ({ dataId, name, version, tags }));
    const reason = error && { message: error.message, stack: foreignStack(failure.thrown) };
    const output = ended({ ...stored.output, artifacts: { dataArtifacts } }, status, reason);
    workspace.outputs.save({ ...stored, output });
    note(error ? "error" : "info", reason ? reason.stack ?? reason.message : `Succeeded in ${output.durationMs} ms`);

    const reportData: Artifact[] = [];
    // In a workflow, skipping all reports spares the required ones.
    const reports = caller || signal.aborted || (request.reports?.skip?.all && !request.step)
      ? undefined
      : await runMethodReports(workspace, run, {
        handles,
        errorMessage: error?.message,
        flags: request.reports,
        log,
        signal,
        stored: reportData,
        variant: request.step?.variant,
        inWorkflow: request.step !== undefined,
      });
    return { prepared: run, output, logFile: file.path, handles, reports, reportData, error, thrown: failure?.thrown };
  } finally {
    if (heeding) clearInterval(heeding);
    file.close();
  }
}

async function attempt(
  workspace: Workspace,
  run: Prepared,
  { signal, skipChecks, argumentsOnly, tags = {}, step }: RunRequest & { signal: AbortSignal },
  log: Call["log"],
  runModel: MethodContext["runModel"],
): Promise<Outcome> {
  const { type, method, unresolved } = run;
  const definition = { ...run.definition, tags: run.tags };
  try {
    const [call, args] = await untilAborted(signal, async () => {
      const about = { type, definition, methodName: method.name, unresolved, signal, log };
      const call: Call = {
        ...about,
        ...await parseGlobals(run),
        tags: { ...step?.tags, initiatedBy: workspace.actor() },
        step,
        runtimeTags: tags,
      };
      // A schema's defaults and transforms can make values that were never given.
      collectSecrets(workspace.redactor, call.globalArgs, type.description.globalArguments);
      if (!argumentsOnly) await assertMayStart(workspace, run, call, skipChecks);
      const args = await parseMethodArguments(run, call);
      if (isFields(args)) collectSecrets(workspace.redactor, args, method.arguments);
      return [call, args] as const;
    });
    return argumentsOnly ? { handles: [] } : await invoke(workspace, run, call, args, runModel);
  } catch (thrown) {
    return { handles: [], failure: { thrown } };
  }
}

async function runningOutput(
  workspace: Workspace,
  { source, method, type }: Prepared,
  { step, instanceId }: RunRequest,
  caller?: Caller,
): Promise<Output> {
  return {
    id: crypto.randomUUID(),
    definitionId: source.id,
    methodName: method.name,
    status: "running",
    startedAt: isoTime(),
    retryCount: 0,
    provenance: {
      definitionHash: await definitionHash(source),
      modelVersion: type.description.version,
      triggeredBy: caller ? "model" : step ? "workflow" : "manual",
      workflowId: step?.owner.workflowId,
      workflowRunId: step?.owner.workflowRunId,
      stepName: step?.owner.stepName,
      parentOutputId: caller?.outputId,
      initiatedBy: workspace.actor(),
    },
    artifacts: { dataArtifacts: [] },
    pid: workspace.processes.pid,
    instanceId,
  };
}

/** The log file gets `info` and above however quiet the terminal is, and more if that is asked for. */
function logSink({ observer, redactor }: Workspace, file: RunLog, { onEvent }: RunRequest): Call["log"] {
  return (raw) => {
    if (!reaches(raw.level, "info") && !reaches(raw.level, observer.level)) return;
    file.append(raw);
    // By way of JSON, since a method may log anything, cycles included.
    const properties = raw.properties && redactor.hasSecrets
      ? redactor.value(jsonOrUndefined(showValue(raw.properties)) as Fields)
      : raw.properties;
    onEvent?.({ kind: "log", entry: { ...raw, text: redactor.text(raw.text), properties } });
  };
}

function foreignStack(thrown: unknown): string | undefined {
  return thrown instanceof Error && !(thrown instanceof SwampError) ? thrown.stack : undefined;
}

/** The first frame in a source file of the user's. The program's own files are JavaScript, or come after it. */
function thrownAt(stack: string | undefined): string | undefined {
  return /^\s+at .*?file:\/\/(\/.*?\.ts:\d+:\d+)\)?$/m.exec(stack ?? "")?.[1];
}

/** The message is exactly what was thrown, since programs match on it; the next step goes beside it. */
function toRunError(
  { redactor }: Workspace,
  thrown: unknown,
  signal: AbortSignal,
  { definition }: Prepared,
  record: { outputId: string; logFile: string },
): SwampError {
  const ours = thrown instanceof SwampError;
  const cancelled = signal.aborted && (!ours || thrown.code === "cancelled");
  const message = redactor.text(cancelled && !ours ? "The run was cancelled" : messageOf(thrown));
  const place = cancelled ? undefined : thrownAt(foreignStack(thrown));
  const cause = cancelled ? undefined : causeOf(thrown);
  const readLog = `Read the run's log: swamp model method history logs ${shellWord(definition.name)}`;
  const parts = ours && thrown.hint ? { hint: thrown.hint, details: record } : {
    details: {
      hint: readLog,
      thrownAt: place && redactor.text(place),
      cause: cause && redactor.text(cause),
      ...record,
    },
  };
  return new SwampError(cancelled ? "cancelled" : "method_execution_failed", message, parts);
}
