/**
 * The test kit for authors of extensions: contexts that work in memory, stand-ins for commands and `fetch`, and checks
 * that a vault or a datastore keeps its contract. See design/test-kit.md.
 * @module
 */
export type {
  CheckContext,
  CheckResult,
  Data,
  DataHandle,
  DataRepository,
  DataWriter,
  DefinitionRepository,
  MethodContext,
  MethodEvent,
  MethodResult,
} from "../domain/models/context.ts";
export type { DataRecord } from "../domain/data/records.ts";
export type { LockInfo } from "../domain/datastores/locks.ts";
export type * from "../domain/datastores/provider.ts";
export type { Logger } from "../domain/models/logger.ts";
export type {
  MethodReportContext,
  ReportContext,
  StepExecution,
  WorkflowReportContext,
} from "../domain/reports/report.ts";
export {
  type AnnotationData,
  type AnnotationFields,
  createVaultAnnotation,
  type VaultAnnotation,
} from "../domain/vaults/annotation.ts";
export type { VaultAnnotationProvider, VaultProvider, VaultRefreshHookProvider } from "../domain/vaults/provider.ts";
export type { RefreshHook, RefreshHookData, RefreshHookFields } from "../domain/vaults/refresh_hook.ts";
export * from "./datastore_conformance.ts";
export * from "./datastore_context.ts";
export * from "./datastore_contract.ts";
export * from "./definitions.ts";
export * from "./driver_context.ts";
export * from "./export_conformance.ts";
export type { CapturedLog, LogCapture } from "./logs.ts";
export * from "./mocks.ts";
export * from "./model_context.ts";
export * from "./report_context.ts";
export * from "./vault_conformance.ts";
export * from "./vault_context.ts";
