// What other programs may call. A name that is exported here stays, with its meaning, in every later release.
export { type ErrorCode, SwampError } from "../domain/common/errors.ts";
export type { LogEntry, LogLevel, Observer } from "../domain/common/log.ts";
export type { Registry } from "../domain/registry/registry.ts";
export { toJunit } from "../domain/workflows/junit.ts";
export { type RunView, runView } from "../domain/workflows/run_view.ts";
export type { Host, Workspace } from "../domain/workspace/workspace.ts";
export { collectData, type Collection } from "./data/collect_data.ts";
export { deleteBatch, deleteData, type DeletedBatch, type DeletedData } from "./data/delete_data.ts";
export { type DataDiff, diffData, type DiffRequest } from "./data/diff_data.ts";
export { type DataList, listData } from "./data/list_data.ts";
export { type DataVersions, listVersions } from "./data/list_versions.ts";
export { pruneData, type Pruning } from "./data/prune_data.ts";
export { type DataQuery, type QueryRequest, runQuery } from "./data/query_data.ts";
export { renameData, type RenamedData } from "./data/rename_data.ts";
export { type DataFilters, type DataSearch, searchData } from "./data/search_data.ts";
export { type Verification, verifyData } from "./data/verify_data.ts";
export { type DataDetails, type DataRequest, getData } from "./data/get_data.ts";
export { diagnoseExtensions, type ExtensionDiagnosis } from "./doctor/diagnose_extensions.ts";
export { repairExtensions, type RepairReport, repullAndRepair } from "./doctor/repair_extensions.ts";
export { collectRuns, type RunCollection } from "./history/collect_runs.ts";
export { getWorkflowLog, getWorkflowRun } from "./history/get_run.ts";
export { type RunFilters, type RunSearch, searchWorkflowRuns } from "./history/search_runs.ts";
export { summarise, type Summary } from "./history/summarise.ts";
export { diagnoseRuns, listTrackedRuns, type RunDiagnosis, type TrackedRun } from "./history/tracked_runs.ts";
export { type CreatedModel, createModel } from "./models/create_model.ts";
export { getModel, type ModelDetails } from "./models/get_model.ts";
export { type ModelSearch, searchModels } from "./models/search_models.ts";
export { getOutput, type OutputDetails } from "./outputs/get_output.ts";
export { type OutputSearch, searchOutputs } from "./outputs/search_outputs.ts";
export { formatExtension, type Formatting } from "./publish/format_extension.ts";
export { type NewType, newType } from "./publish/new_type.ts";
export { testExtension, type Testing } from "./publish/test_extension.ts";
export { type Pushed, pushExtension, type PushPreview, type PushRequest } from "./publish/push_extension.ts";
export { type Quality, scoreExtension } from "./publish/score_extension.ts";
export { findRepository } from "./repo/find_repository.ts";
export { type InitializedRepository, initRepository, type InitRequest } from "./repo/init_repository.ts";
export { type UpgradedRepository, upgradeRepository, type UpgradeRequest } from "./repo/upgrade_repository.ts";
export { getReport, type ReportDetails, type ReportRequest } from "./reports/get_report.ts";
export { describeReport, type ReportTypeSearch, searchReportTypes } from "./reports/report_types.ts";
export { type ReportFilter, type ReportSearch, searchReports } from "./reports/search_reports.ts";
export type { StoredReport } from "./reports/stored_reports.ts";
export type { DataArtifact, RunEvent, RunRequest, RunResult, RunTarget } from "./run/request.ts";
export { runMethod } from "./run/run_method.ts";
export type { SmokePlan, SmokeStep } from "../domain/smoke/plan.ts";
export { planSmoke, smokeModel, type SmokeRequest, type SmokeResult } from "./smoke/smoke_model.ts";
export type { Decision, DecisionRequest } from "./gates/decide_gate.ts";
export { decideApproval, listApprovals } from "./workflows/approvals.ts";
export { cancelWorkflow } from "./workflows/cancel_workflow.ts";
export type { FinishedWorkflow, ResumeRequest, WorkflowRequest } from "./workflows/request.ts";
export { resumeWorkflow } from "./workflows/resume_workflow.ts";
export { runWorkflow } from "./workflows/run_workflow.ts";
export { type AnnotatedSecret, type AnnotateRequest, annotateSecret } from "./vaults/annotate_secret.ts";
export { type CreatedVault, createVault, type CreateVaultRequest } from "./vaults/create_vault.ts";
export { type DeletedSecret, deleteSecret, type DeleteSecretRequest } from "./vaults/delete_secret.ts";
export {
  type MigratedVault,
  type Migration,
  type MigrationPreview,
  type MigrationRequest,
  planMigration,
} from "./vaults/migrate_vault.ts";
export type { SecretRequest } from "./vaults/open_vault.ts";
export { type PutRequest, type PutSecret, putSecret } from "./vaults/put_secret.ts";
export { type AuditEntries, type AuditFilter, readAuditTrail } from "./vaults/read_audit_trail.ts";
export {
  inspectSecret,
  listSecretKeys,
  readSecret,
  type RevealedSecret,
  type SecretDetails,
  type SecretKeys,
} from "./vaults/read_secret.ts";
export {
  getVault,
  searchVaults,
  searchVaultTypes,
  type VaultDetails,
  type VaultSearch,
  type VaultTypeSearch,
} from "./vaults/search_vaults.ts";
export { type CreatedWorkflow, createWorkflow } from "./workflows/create_workflow.ts";
export { type DeletedWorkflow, deleteWorkflow } from "./workflows/delete_workflow.ts";
export { type EditedWorkflow, replaceWorkflow } from "./workflows/edit_workflow.ts";
export { getWorkflow, searchWorkflows, type WorkflowDetails, type WorkflowSearch } from "./workflows/get_workflow.ts";
export {
  validateAllWorkflows,
  validateWorkflow,
  type WorkflowValidation,
  type WorkflowValidations,
} from "./workflows/validate_workflows.ts";
export { type WorkflowSchemas, workflowSchemas } from "./workflows/workflow_schemas.ts";
export { type Login, logIn, type LoginRequest } from "./auth/log_in.ts";
export { type Logout, logOut } from "./auth/log_out.ts";
export { type WhoAmI, whoAmI } from "./auth/who_am_i.ts";
export {
  deprecateExtension,
  promoteExtension,
  undeprecateExtension,
  unyankExtension,
  yankExtension,
} from "./listings/curate.ts";
export { describeExtension, type ExtensionInfo } from "./listings/describe_extension.ts";
export { type ExtensionSearch, searchExtensions } from "./listings/search_extensions.ts";
export { suggestVersion, type VersionSuggestion } from "./listings/suggest_version.ts";
export type { Installer } from "../domain/installing/installer.ts";
export type { Access } from "../domain/registry/credentials.ts";
export { autoResolve } from "./install/auto_resolve.ts";
export { type Installation, installExtensions } from "./install/install_extensions.ts";
export { type ListedExtension, listExtensions } from "./install/list_extensions.ts";
export { type PulledExtension, pullExtension, type PullRequest } from "./install/pull_extension.ts";
export { type RemovedExtension, removeExtension, type RemoveRequest } from "./install/remove_extension.ts";
export { listSkills, showSkill } from "./install/show_skill.ts";
export { addSource, type ListedSource, listSources, removeSource, type SourceChange } from "./install/sources.ts";
export { distrustCollective, listTrust, type Trust, trustCollective, trustMembers } from "./install/trust.ts";
export {
  type Outdated,
  outdatedExtensions,
  updateExtensions,
  type UpdateRequest,
  type Updates,
} from "./install/update_extensions.ts";
export { type LockRelease, type LockStatus, lockStatuses, releaseLock } from "./datastores/datastore_locks.ts";
export { compactDatastore, type DatastoreStatus, datastoreStatus } from "./datastores/inspect_datastore.ts";
export { migrateNamespace, type NamespaceMigration } from "./datastores/migrate_namespace.ts";
export { listNamespaces, setNamespace, unsetNamespace } from "./datastores/namespaces.ts";
export { type DatastoreSetup, setUpFilesystem, setUpProvider } from "./datastores/set_up_datastore.ts";
export { setUpPostgres } from "./datastores/set_up_postgres.ts";
export { syncDatastore, type Synced, type SyncRequest } from "./datastores/sync_datastore.ts";
export { type DatastoreDiagnosis, diagnoseDatastores } from "./doctor/diagnose_datastores.ts";
