// The shapes of `export const model` and `export const report`, for an author's editor.
import type { Fields } from "../domain/common/values.ts";
import type { CheckContext, CheckResult, MethodContext, MethodResult } from "../domain/models/context.ts";
import type { FileSpec, MethodKind, ResourceSpec } from "../domain/models/model_type.ts";
import type { MethodReportContext, ReportContent, WorkflowReportContext } from "../domain/reports/report.ts";

type Eventually<T> = T | Promise<T>;

/** A zod schema of any version, known by its shape. Where none is named, its values are unchecked, hence the `any`. */
// deno-lint-ignore no-explicit-any
export interface Schema<Output = any> {
  _def: unknown;
  parse(value: unknown): Output;
  safeParse(value: unknown): { success: boolean };
}

type OutputOf<S extends Schema> = ReturnType<S["parse"]>;

export type ResourceOutputSpec = ResourceSpec<Schema>;
export type FileOutputSpec = FileSpec;

export interface MethodDefinition<Arguments extends Schema = Schema, Globals extends Schema = Schema> {
  description: string;
  arguments: Arguments;
  kind?: MethodKind;
  rollbackOnFailure?: boolean;
  execute(args: OutputOf<Arguments>, context: MethodContext<OutputOf<Globals>>): Eventually<MethodResult | void>;
}

export interface CheckDefinition<Globals extends Schema = Schema> {
  description: string;
  labels?: string[];
  /** Names of methods; by default, all that mutate. */
  appliesTo?: string[];
  execute(context: CheckContext<OutputOf<Globals>>): Eventually<CheckResult>;
}

export interface VersionUpgrade {
  toVersion: string;
  description: string;
  upgradeAttributes(old: Fields): Eventually<Fields>;
}

export type ReportDefinition =
  & { name: string; description: string; labels?: string[] }
  & (
    | { scope: "method" | "model"; execute(context: MethodReportContext): Eventually<ReportContent> }
    | { scope: "workflow"; execute(context: WorkflowReportContext): Eventually<ReportContent> }
  );

/** `export const model = { … } satisfies ModelDefinition<typeof Globals>` types each `context.globalArgs`. */
export interface ModelDefinition<
  Globals extends Schema = Schema,
  Arguments extends Record<string, Schema> = Record<string, Schema>,
> {
  type: string;
  /** `YYYY.MM.DD.N` */
  version: string;
  globalArguments?: Globals;
  resources?: Record<string, ResourceOutputSpec>;
  files?: Record<string, FileOutputSpec>;
  methods: { [Name in keyof Arguments]: MethodDefinition<Arguments[Name], Globals> };
  checks?: Record<string, CheckDefinition<Globals>>;
  upgrades?: VersionUpgrade[];
  reports?: (string | ReportDefinition)[];
}

/** Returns its argument. Unlike `satisfies`, it also types each method's `args` by that method's schema. */
export function defineModel<Globals extends Schema, Arguments extends Record<string, Schema>>(
  model: ModelDefinition<Globals, Arguments>,
): ModelDefinition<Globals, Arguments> {
  return model;
}
