import { join } from "pathe";
import { defined, type Fields } from "../domain/common/values.ts";
import type { BaseContext, DefinitionSummary } from "../domain/models/context.ts";
import type { Definition } from "../domain/models/definition.ts";
import { type TypeLike, typeName } from "../domain/models/type_name.ts";
import type { MethodReportContext, ReportContext, WorkflowReportContext } from "../domain/reports/report.ts";
import { definitionSummary } from "../libswamp/context/check_context.ts";
import { dataRepository, definitionRepository } from "../libswamp/context/repositories.ts";
import { captureLogs, type LogCapture } from "./logs.ts";
import { memoryWorkspace, TEST_TYPE, type TestArtifact, testDefinition } from "./memory_workspace.ts";

export type { TestArtifact };

interface Contents {
  repoDir?: string;
  /** What `dataRepository` finds. */
  dataArtifacts?: TestArtifact[];
  /** What `definitionRepository` finds. */
  definitions?: { modelType: TypeLike; definition: Partial<Definition> }[];
}

export interface MethodReportTestOptions
  extends Contents, Partial<Omit<MethodReportContext, keyof BaseContext | "modelType" | "definition">> {
  scope: "method" | "model";
  modelType?: TypeLike;
  definition?: Partial<DefinitionSummary>;
}

export interface WorkflowReportTestOptions extends Contents, Partial<Omit<WorkflowReportContext, keyof BaseContext>> {
  scope: "workflow";
}

export interface ReportTestContext<Context extends ReportContext = ReportContext> extends LogCapture {
  context: Context;
}

/** A report's context on data in memory. What is not given is that of a run that succeeded and wrote nothing. */
export function createReportTestContext(options: MethodReportTestOptions): ReportTestContext<MethodReportContext>;
export function createReportTestContext(options: WorkflowReportTestOptions): ReportTestContext<WorkflowReportContext>;
export function createReportTestContext(
  { repoDir, dataArtifacts = [], definitions = [], ...given }: MethodReportTestOptions | WorkflowReportTestOptions,
): ReportTestContext {
  const workspace = memoryWorkspace({
    repoDir,
    artifacts: dataArtifacts,
    definitions: definitions.map(({ modelType, definition }) => testDefinition(definition, modelType)),
  });
  const { logger, ...logs } = captureLogs();
  const common = {
    repoDir: workspace.root,
    logger,
    dataRepository: dataRepository(workspace),
    definitionRepository: definitionRepository(workspace),
    redactSensitiveArgs: (args: Fields) => ({ ...args }),
  };
  if (given.scope === "workflow") {
    const ids = { workflowId: crypto.randomUUID(), workflowRunId: crypto.randomUUID(), workflowName: "test-workflow" };
    const context = { ...common, ...ids, workflowStatus: "succeeded" as const, inputs: {}, stepExecutions: [] };
    return { context: { ...context, ...defined(given) }, ...logs };
  }
  const definition = definitionSummary(testDefinition({ id: given.modelId, ...given.definition }));
  const context: MethodReportContext = {
    ...common,
    modelId: definition.id,
    methodName: "run",
    globalArgs: {},
    methodArgs: {},
    executionStatus: "succeeded",
    dataHandles: [],
    outputSpecs: [],
    extensionFile: (path) => join(workspace.root, path),
    ...defined(given),
    modelType: typeName(String(given.modelType ?? TEST_TYPE.type)),
    definition,
  };
  return { context, ...logs };
}
