import type { Output } from "../../domain/models/output.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { requireOutput } from "./find_output.ts";

export interface OutputDetails extends Omit<Output, "logFile" | "pid"> {
  /** The definition's present name, if it still exists. */
  modelName?: string;
  type: string;
}

/** The record of a run, by its id or a prefix of that, or a model's latest. */
export function getOutput(workspace: Workspace, reference: string): OutputDetails {
  const { type, output: { id, definitionId, logFile: _logFile, pid: _pid, ...rest } } = requireOutput(
    workspace,
    reference,
  );
  return { id, definitionId, modelName: workspace.definitions.find(definitionId)?.definition.name, type, ...rest };
}
