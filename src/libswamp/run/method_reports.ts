import { deepCopy, defined, type Fields, once } from "../../domain/common/values.ts";
import { extensionFile } from "../../domain/extensions/assets.ts";
import type { DataHandle } from "../../domain/models/context.ts";
import type { TypeDescription } from "../../domain/models/model_type.ts";
import { maskSensitive } from "../../domain/models/sensitive.ts";
import { typeName } from "../../domain/models/type_name.ts";
import { specViews } from "../../domain/models/type_views.ts";
import { methodSummary } from "../../domain/reports/method_summary.ts";
import type { OutputSpecSummary, Report, ReportResult } from "../../domain/reports/report.ts";
import { candidates, type ReportFlags } from "../../domain/reports/selection.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { baseContext, type Call, definitionSummary } from "../context/check_context.ts";
import type { Prepared } from "./prepare.ts";
import { type ReportRound, runReports } from "./run_reports.ts";

export interface MethodEnding
  extends Pick<Call, "log" | "signal">, Pick<ReportRound, "stored" | "variant" | "inWorkflow"> {
  handles: DataHandle[];
  /** If the method failed. */
  errorMessage?: string;
  flags?: ReportFlags;
}

/** The reports of scope `method` and, after a success, those of scope `model`. */
export function runMethodReports(workspace: Workspace, run: Prepared, ending: MethodEnding): Promise<ReportResult[]> {
  const { type: { description: type }, method, definition, shown } = run;
  const failed = ending.errorMessage !== undefined;
  const specs = once(() => outputSpecs(type));
  // Copies, so that a report that sorts or edits them changes nothing for the next one, or in the run's result.
  const copy = (values: Fields, { takesMasked }: Report): Fields =>
    deepCopy(takesMasked ? workspace.redactor.fields(values) : values);
  return runReports(workspace, {
    owner: definition,
    candidates: candidates([methodSummary.name, ...type.reports], definition.reports, method.name),
    scopes: failed ? ["method"] : ["method", "model"],
    flags: ending.flags,
    signal: ending.signal,
    stored: ending.stored,
    variant: ending.variant,
    inWorkflow: ending.inWorkflow,
    contextFor: (report) => ({
      ...baseContext(workspace, ["report", report.name], ending.log),
      scope: report.scope === "model" ? "model" : "method",
      modelType: typeName(type.raw),
      modelId: definition.id,
      definition: definitionSummary(definition),
      methodName: method.name,
      globalArgs: copy(shown.globalArguments, report),
      methodArgs: copy(shown.arguments, report),
      executionStatus: failed ? "failed" : "succeeded",
      errorMessage: ending.errorMessage,
      dataHandles: failed ? [] : [...ending.handles],
      outputSpecs: report.takesMasked ? specs() : deepCopy(specs()),
      swampSha: /-sha\.(\w+)/.exec(workspace.version)?.[1],
      redactSensitiveArgs: (args, which) =>
        maskSensitive({ ...args }, which === "global" ? type.globalArguments : method.arguments),
      extensionFile: (path) => extensionFile(workspace.files, report.origin ?? method.origin, path),
    }),
  });
}

function outputSpecs(type: TypeDescription): OutputSpecSummary[] {
  return (specViews(type) ?? []).map((spec) => {
    const { specName, kind, description } = spec;
    return defined({
      specName,
      kind,
      description,
      ...spec.kind === "resource" ? { schema: spec.schema } : { contentType: spec.contentType },
    });
  });
}
