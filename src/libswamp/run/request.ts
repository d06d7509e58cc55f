import type { LogEntry } from "../../domain/common/log.ts";
import type { Fields } from "../../domain/common/values.ts";
import type { Tags } from "../../domain/data/metadata.ts";
import type { SkipFlags } from "../../domain/models/checks.ts";
import type { ReportResult } from "../../domain/reports/report.ts";
import type { ReportFlags } from "../../domain/reports/selection.ts";

/** A model by name or id; or a type and a name, under which a definition is made if there is none. */
export type RunTarget = string | { type: string; name: string };

export type RunEvent =
  | { kind: "started"; modelName: string; modelType: string; methodName: string; outputId: string }
  /** A line that the method, a check or a report logged, with secrets masked. */
  | { kind: "log"; entry: LogEntry };

export interface RunRequest {
  model: RunTarget;
  method: string;
  inputs?: Fields;
  /** Run the evaluated definition that was saved last. */
  lastEvaluated?: boolean;
  /** Added to all the data that the method writes. */
  tags?: Tags;
  driver?: string;
  skipChecks?: SkipFlags;
  /** With `skip.all`, no report runs, required or not. */
  reports?: ReportFlags;
  /** Cancels the run. If its reason is a `SwampError`, the run ends with that error. */
  signal?: AbortSignal;
  onEvent?(event: RunEvent): void;
}

export interface Arguments {
  globalArguments: Fields;
  arguments: Fields;
}

/** The run above, for one that a method started with `runModel`. */
export interface Caller {
  outputId: string;
  /** The methods that are running above, outermost first. */
  chain: { type: string; id: string; method: string }[];
  /** How many runs have been started below the outermost. */
  calls: { count: number };
}

export interface DataArtifact {
  id: string;
  name: string;
  /** The version's folder. */
  path: string;
  attributes?: unknown;
}

export interface RunResult {
  modelId: string;
  modelName: string;
  modelType: string;
  methodName: string;
  /** `failed` if a report failed. A method that fails gives no result, but an error. */
  status: "succeeded" | "failed";
  duration: number;
  outputId: string;
  logFile: string;
  dataArtifacts: DataArtifact[];
  reports?: Record<string, ReportResult>;
  globalArguments: Fields;
  methodArguments: Fields;
  initiatedBy: string;
}
