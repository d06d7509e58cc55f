import { explain, messageOf, SwampError } from "../../domain/common/errors.ts";
import { warn } from "../../domain/common/log.ts";
import { asJson, defined, isFields } from "../../domain/common/values.ts";
import type { ModelRef } from "../../domain/data/metadata.ts";
import type { Artifact } from "../../domain/models/output.ts";
import { codeBlock, paragraphs, plain } from "../../domain/reports/markdown.ts";
import type { Report, ReportContent, ReportContext, ReportResult, ReportScope } from "../../domain/reports/report.ts";
import { type Candidate, flagsAllow, type ReportFlags } from "../../domain/reports/selection.ts";
import { storeReport } from "../../domain/reports/storage.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { untilAborted } from "./until_aborted.ts";

export interface ReportRound {
  /** Whose data the results become. */
  owner: ModelRef;
  /** Keeps apart the results for the items of a `forEach` step. */
  variant?: string;
  candidates: Candidate[];
  /** In the order in which they run. */
  scopes: ReportScope[];
  flags?: ReportFlags;
  signal: AbortSignal;
  /** Gets what is stored. */
  stored: Artifact[];
  /** The flags are for many rounds, so a name that selects nothing in this one is no mistake. */
  inWorkflow?: boolean;
  contextFor(report: Report): ReportContext;
}

/** Runs the chosen reports one after another and stores what each gives. One that fails does not stop the others. */
export async function runReports(workspace: Workspace, round: ReportRound): Promise<ReportResult[]> {
  const onWorkflow = round.scopes.includes("workflow");
  const eligible: { report: Report; required: boolean }[] = [];
  for (const { name, required } of round.candidates) {
    const report = await workspace.catalog.report(name) ?? (required ? missing(name, round.scopes[0]) : undefined);
    if (report && (report.scope === "workflow") === onWorkflow) eligible.push({ report, required });
  }
  for (const name of round.inWorkflow ? [] : round.flags?.onlyNames ?? []) {
    if (eligible.some(({ report }) => report.name === name)) continue;
    warn(workspace.observer, `--report ${name} selects nothing: it only narrows the reports that would run anyway`);
  }
  const chosen = eligible.flatMap(({ report, required }) => required || flagsAllow(report, round.flags) ? report : []);
  const results: ReportResult[] = [];
  for (const report of round.scopes.flatMap((scope) => chosen.filter((one) => one.scope === scope))) {
    results.push(await runOne(workspace, report, round));
  }
  return results;
}

function missing(name: string, scope: ReportScope): Report {
  const execute = (): never => {
    throw new SwampError("not_found", `The required report ${name} does not exist`, { hint: "See swamp report list." });
  };
  return { name, scope, description: "", labels: [], execute };
}

async function runOne(workspace: Workspace, report: Report, round: ReportRound): Promise<ReportResult> {
  const { name, scope } = report;
  let result: ReportResult;
  let content: ReportContent;
  try {
    const made: unknown = await untilAborted(round.signal, async () => await report.execute(round.contextFor(report)));
    if (!isFields(made) || typeof made.markdown !== "string") {
      throw new Error("A report must return { markdown, json }");
    }
    content = { markdown: made.markdown, json: asJson(made.json ?? {}) };
    if (!report.takesMasked) content = workspace.redactor.fields(content);
    result = { name, scope, success: true, ...content };
  } catch (error) {
    round.signal.throwIfAborted();
    const stack = error instanceof Error && !(error instanceof SwampError) ? error.stack : undefined;
    const message = workspace.redactor.text(error instanceof SwampError ? explain(error) : messageOf(error));
    const json = defined({ error: true, reportName: name, scope, message, stack: workspace.redactor.value(stack) });
    content = { markdown: paragraphs(`# The report ${plain(name)} failed`, codeBlock(message)), json };
    result = { name, scope, success: false, error: message };
  }
  const stored = await storeReport(workspace.data, round.owner, { name, scope, variant: round.variant }, content);
  round.stored.push(...stored.map(({ id, name, version, tags }) => ({ dataId: id, name, version, tags })));
  return result;
}
