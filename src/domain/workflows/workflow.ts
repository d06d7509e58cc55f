// A workflow as its file gives it, with the defaults filled in.
import type { Fields } from "../common/values.ts";
import type { Tags } from "../data/metadata.ts";
import type { Retention } from "../data/retention.ts";
import type { ReportChoice } from "../models/definition.ts";
import type { JsonSchema } from "../schemas/json_schema.ts";

export type Condition =
  | { type: "succeeded" | "failed" | "skipped" | "completed" | "always" }
  | { type: "and" | "or"; conditions: Condition[] }
  | { type: "not"; condition: Condition };

export const SEVERITIES = ["low", "medium", "high"] as const;
export type Severity = typeof SEVERITIES[number];

/** A mapping, or one `${{ … }}` that gives one. */
export type TaskInputs = Fields | string;

/** It has either `modelIdOrName`, or `modelType` with `modelName` and perhaps `globalArgs`. */
export interface MethodTask {
  type: "model_method";
  modelIdOrName?: string;
  modelType?: string;
  modelName?: string;
  methodName: string;
  inputs?: TaskInputs;
  globalArgs?: TaskInputs;
}

export interface WorkflowTask {
  type: "workflow";
  workflowIdOrName: string;
  inputs?: TaskInputs;
}

export interface AssertTask {
  type: "assert";
  /** Bare CEL. */
  expr: string;
  message: string;
  severity: Severity;
}

export interface ApprovalTask {
  type: "manual_approval";
  prompt: string;
  /** Seconds. */
  timeout?: number;
}

export type Task = MethodTask | WorkflowTask | AssertTask | ApprovalTask;

/** Where and how steps run. The nearest level that has a key decides. */
export interface Placement {
  driver?: string;
  driverConfig?: Fields;
  target?: string;
  platform?: string;
  labels?: Tags;
  queueTimeout?: number;
  /** Not on a step. */
  affinity?: unknown;
  /** 0 is as none. */
  concurrency?: number;
}

export interface OutputOverride extends Partial<Retention> {
  specName: string;
  tags?: Tags;
  vary?: string[];
}

/** What `waitMs` takes: seconds as a number, or text such as `500ms`, `30s` or `5m`. */
export type Wait = string | number;

export interface Step extends Placement {
  name: string;
  description?: string;
  task: Task;
  dependsOn: { step: string; condition: Condition }[];
  weight: number;
  allowFailure: boolean;
  /** In an evaluated copy, `in` may be the list or map itself. */
  forEach?: { item: string; in: string | object };
  guard?: string;
  dataOutputOverrides?: OutputOverride[];
  /** `attempts` counts the first try. By default `delay` is `1s`, and `backoff` 2. */
  retry?: { attempts: number; delay?: Wait; backoff?: number };
  /** For each try. */
  timeout?: Wait;
}

export interface Job extends Placement {
  name: string;
  description?: string;
  steps: Step[];
  dependsOn: { job: string; condition: Condition }[];
  weight: number;
}

export interface Workflow extends Placement {
  id: string;
  name: string;
  description?: string;
  version: number;
  tags: Tags;
  inputs?: JsonSchema;
  jobs: Job[];
  reports?: ReportChoice;
  trigger?: { schedule?: string; inputs?: Fields };
}
