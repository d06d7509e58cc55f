// What other programs may call. A name that is exported here stays, with its meaning, in every later release.
export { type ErrorCode, SwampError } from "../domain/common/errors.ts";
export type { LogEntry, LogLevel, Observer } from "../domain/common/log.ts";
export type { Host, Workspace } from "../domain/workspace/workspace.ts";
export { type DataDetails, type DataRequest, getData } from "./data/get_data.ts";
export { type CreatedModel, createModel } from "./models/create_model.ts";
export { getModel, type ModelDetails } from "./models/get_model.ts";
export { type ModelSearch, searchModels } from "./models/search_models.ts";
export { getOutput, type OutputDetails } from "./outputs/get_output.ts";
export { type OutputSearch, searchOutputs } from "./outputs/search_outputs.ts";
export { findRepository } from "./repo/find_repository.ts";
export { type InitializedRepository, initRepository, type InitRequest } from "./repo/init_repository.ts";
export { type UpgradedRepository, upgradeRepository, type UpgradeRequest } from "./repo/upgrade_repository.ts";
export type { DataArtifact, RunEvent, RunRequest, RunResult, RunTarget } from "./run/request.ts";
export { runMethod } from "./run/run_method.ts";
