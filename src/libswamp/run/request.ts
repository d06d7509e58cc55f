import type { LogEntry } from "../../domain/common/log.ts";
import type { Fields } from "../../domain/common/values.ts";
import type { Owner, Tags } from "../../domain/data/metadata.ts";
import type { Retention } from "../../domain/data/retention.ts";
import type { Route } from "../../domain/drivers/queue.ts";
import type { DriverLevel } from "../../domain/drivers/selection.ts";
import type { Scope } from "../../domain/expressions/evaluate.ts";
import type { Inert, Templated } from "../../domain/expressions/template.ts";
import type { Catalog } from "../../domain/extensions/catalog.ts";
import type { SkipFlags } from "../../domain/models/checks.ts";
import type { Definition } from "../../domain/models/definition.ts";
import type { TypeDescription } from "../../domain/models/model_type.ts";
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
  /** Beats the driver that any file names. */
  driver?: string;
  /** Only handed to the driver. */
  traceHeaders?: Record<string, string>;
  skipChecks?: SkipFlags;
  /** Ends once the arguments are accepted: no check runs, and the method does not start. */
  argumentsOnly?: boolean;
  /** With `skip.all`, no report runs, required or not. */
  reports?: ReportFlags;
  /** Cancels the run. If its reason is a `SwampError`, the run ends with that error. */
  signal?: AbortSignal;
  /** For a process that has other runs too: cancelling this one then leaves the process alone. */
  instanceId?: string;
  onEvent?(event: RunEvent): void;
  /** For a step of a workflow. */
  step?: StepSetting;
}

/** What a workflow gives a run besides its inputs. */
export interface StepSetting {
  /** For the run's record and its data. */
  owner: Required<Omit<Owner, "ownerType" | "ownerRef">>;
  tags: Tags;
  /** The definition's expressions see them under the step's own. Their marks begin with `inputs`. */
  workflowInputs: Templated<{ inputs: Fields }>;
  /** For a direct run. If they are given, every input is the method's. */
  globalArguments?: Fields;
  /** Those of the step's inputs and global arguments, by path from `inputs` and `globalArgs` on. */
  inert: Inert;
  deferred?: string[];
  /** For an expression that was left in the step's inputs: the variables of the place where it was written. */
  scopeFor?(source: string): Scope | undefined;
  variables: Templated<Fields>;
  /** By the name of an output spec. `suffix` goes after the name of each of its items. */
  overrides?: Record<string, Partial<Retention> & { tags?: Tags; suffix: string }>;
  /** Keeps apart the reports for the elements of a `forEach`. */
  variant?: string;
  /** The step's, the job's and the workflow's. */
  drivers: TemplatedLevel[];
  route?: Route;
  /** A key of the route that must be honoured. */
  routedBy?: string;
  /** Rejects if the definition is not to be run. It looks for other types in this catalog. */
  validate(definition: Definition, type: TypeDescription, catalog: Catalog): Promise<void>;
}

/** With what the expressions in its config need. The marks begin with `driverConfig`. */
export interface TemplatedLevel extends DriverLevel {
  inert?: Inert;
  scope?: Scope;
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
