import { SwampError } from "../../domain/common/errors.ts";
import { type LogEntry, warn } from "../../domain/common/log.ts";
import { compareText } from "../../domain/common/text.ts";
import { deepCopy, mapStrings } from "../../domain/common/values.ts";
import { readContent } from "../../domain/data/content.ts";
import { JSON_CONTENT } from "../../domain/data/metadata.ts";
import type { Artifact } from "../../domain/models/output.ts";
import { methodSummary } from "../../domain/reports/method_summary.ts";
import type { Report, ReportResult, StepExecution } from "../../domain/reports/report.ts";
import { candidates } from "../../domain/reports/selection.ts";
import { WORKFLOW_TYPE } from "../../domain/reports/storage.ts";
import { verificationAttestation, workflowSummary } from "../../domain/reports/workflow_summaries.ts";
import type { JobRun, StepRun } from "../../domain/workflows/run.ts";
import { baseContext } from "../context/check_context.ts";
import { toHandle } from "../context/run_data.ts";
import { runReports } from "../run/run_reports.ts";
import type { Execution } from "./execution.ts";

/** Runs the reports on a run that has succeeded or failed, and lists what they stored in its record. */
export async function runWorkflowReports(
  execution: Execution,
  log: (entry: LogEntry) => void,
): Promise<ReportResult[]> {
  const { workspace, workflow, run, signal } = execution;
  const inOrder = run.jobs.flatMap((job) => job.steps.map((step) => ({ job, step })))
    .sort((a, b) => compareText(a.step.startedAt ?? "", b.step.startedAt ?? ""));
  const started: StepExecution[] = [];
  for (const { job, step } of inOrder) {
    const one = await executionOf(execution, job, step);
    if (one) started.push(one);
  }
  const copy = <T extends object>(values: T, { takesMasked }: Report): T =>
    takesMasked ? mapStrings(values, (text) => workspace.redactor.text(text)) : deepCopy(values);
  const stored: Artifact[] = [];
  const owner = { type: WORKFLOW_TYPE, id: workflow.id };
  try {
    const work = (): Promise<ReportResult[]> =>
      runReports(workspace, {
        owner,
        candidates: candidates([workflowSummary.name, verificationAttestation.name], workflow.reports),
        scopes: ["workflow"],
        flags: execution.settings.reports,
        signal,
        stored,
        inWorkflow: true,
        contextFor: (report) => ({
          ...baseContext(workspace, ["report", report.name], log),
          scope: "workflow",
          workflowId: workflow.id,
          workflowRunId: run.id,
          workflowName: workflow.name,
          workflowStatus: run.status === "succeeded" ? "succeeded" : "failed",
          inputs: copy(execution.inputs.value.inputs, report),
          stepExecutions: started.map((one) => ({
            ...one,
            methodArgs: copy(one.methodArgs, report),
            globalArgs: copy(one.globalArgs, report),
          })),
          redactSensitiveArgs: (args) => ({ ...args }),
        }),
      });
    const results = await (workspace.locks.isRemote ? workspace.locks.withModel(owner, work, signal) : work());
    return results.filter((result) => !result.success || result.markdown.trim());
  } catch (error) {
    // The run's outcome stands, though its reports were stopped.
    if (signal.aborted) return [];
    if (!(error instanceof SwampError) || error.code !== "lock_timeout") throw error;
    // That code would tell a caller that nothing has run.
    warn(workspace.observer, `The workflow's reports were left out. ${error.message}`);
    return [];
  } finally {
    if (stored.length) run.workflowDataArtifacts = stored;
  }
}

/** A step that ran before the run was resumed, or whose method never started, has only what is stored to go by. */
async function executionOf(
  { executions, workflow, workspace }: Execution,
  { jobName }: JobRun,
  step: StepRun,
): Promise<StepExecution | undefined> {
  const { stepName, status, output, dataArtifacts = [] } = step;
  if (status !== "succeeded" && status !== "failed") return undefined;
  const known = executions.get(step);
  if (known) return { ...known, status };
  const task = workflow.jobs.find(({ name }) => name === jobName)?.steps.find(({ name }) =>
    name === (step.elementOf ?? stepName)
  )?.task;
  if (task?.type !== "model_method") return undefined;
  const ran = output?.type === "model_method" ? output : undefined;
  const model = { type: ran?.modelType ?? task.modelType ?? "", id: ran?.modelId ?? "" };
  const versions = (model.id ? dataArtifacts : [])
    .flatMap(({ name, version }) => workspace.data.metadata(model, name, version) ?? []);
  const summary = versions.find(({ tags, contentType }) =>
    tags.reportName === methodSummary.name && contentType === JSON_CONTENT
  );
  const { methodArgs = {}, globalArgs = {} } = Object(summary && await readContent(workspace.data, model, summary));
  return {
    jobName,
    stepName,
    modelName: ran?.model ?? task.modelIdOrName ?? task.modelName ?? "",
    modelType: model.type,
    modelId: model.id,
    methodName: ran?.method ?? task.methodName,
    status,
    dataHandles: versions.filter(({ tags }) => tags.type !== "report").map((found) => ({
      ...toHandle(found),
      kind: found.tags.type === "file" ? "file" : "resource",
    })),
    methodArgs,
    globalArgs,
  };
}
