import type { Fields } from "../common/values.ts";
import type { BaseContext, DataHandle, DefinitionSummary } from "../models/context.ts";
import type { CodeOrigin } from "../models/model_type.ts";
import type { TypeName } from "../models/type_name.ts";
import type { JsonSchema } from "../schemas/json_schema.ts";

export const REPORT_SCOPES = ["method", "model", "workflow"] as const;
export type ReportScope = typeof REPORT_SCOPES[number];

export interface ReportInfo {
  name: string;
  description: string;
  scope: ReportScope;
  labels: string[];
}

interface CommonReportContext extends BaseContext {
  /** A copy with `***` for the fields that the type marks sensitive. */
  redactSensitiveArgs(args: Fields, which: "global" | "method"): Fields;
}

export interface OutputSpecSummary {
  specName: string;
  kind: "resource" | "file";
  description?: string;
  schema?: JsonSchema;
  contentType?: string;
}

export interface MethodReportContext extends CommonReportContext {
  scope: "method" | "model";
  modelType: TypeName;
  modelId: string;
  definition: DefinitionSummary;
  methodName: string;
  globalArgs: Fields;
  methodArgs: Fields;
  executionStatus: "succeeded" | "failed";
  errorMessage?: string;
  dataHandles: DataHandle[];
  outputSpecs: OutputSpecSummary[];
  swampSha?: string;
  extensionFile(relativePath: string): string;
}

export interface StepExecution {
  jobName: string;
  stepName: string;
  modelName: string;
  modelType: string;
  modelId: string;
  methodName: string;
  status: "succeeded" | "failed";
  dataHandles: DataHandle[];
  methodArgs: Fields;
  globalArgs: Fields;
}

export interface WorkflowReportContext extends CommonReportContext {
  scope: "workflow";
  workflowId: string;
  workflowRunId: string;
  workflowName: string;
  workflowStatus: "succeeded" | "failed";
  inputs: Fields;
  stepExecutions: StepExecution[];
}

export type ReportContext = MethodReportContext | WorkflowReportContext;

export interface ReportContent {
  markdown: string;
  json: unknown;
}

/** A report that is ready to run, on the context of its scope. */
export interface Report<Context extends ReportContext = ReportContext> extends ReportInfo {
  origin?: CodeOrigin;
  /**
   * For our own: it gets arguments with secrets masked, and its result is left alone. It shortens and escapes values,
   * after which no secret could be found; and its keys and ids must survive any secret.
   */
  takesMasked?: boolean;
  execute(context: Context): ReportContent | Promise<ReportContent>;
}

export type ReportResult =
  & { name: string; scope: ReportScope }
  & ({ success: true } & ReportContent | { success: false; error: string });
