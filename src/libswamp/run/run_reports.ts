import { explain, messageOf, SwampError } from "../../domain/common/errors.ts";
import { warn } from "../../domain/common/log.ts";
import { encodeText } from "../../domain/common/text.ts";
import { defined, isFields } from "../../domain/common/values.ts";
import { JSON_CONTENT, type ModelRef } from "../../domain/data/metadata.ts";
import { codeBlock, paragraphs, plain } from "../../domain/reports/markdown.ts";
import {
  type Report,
  type ReportContent,
  type ReportContext,
  reportDataName,
  type ReportResult,
  type ReportScope,
} from "../../domain/reports/report.ts";
import { type Candidate, flagsAllow, type ReportFlags } from "../../domain/reports/selection.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { untilAborted } from "./until_aborted.ts";

export interface ReportRound {
  /** Whose data the results become. */
  owner: ModelRef;
  candidates: Candidate[];
  /** In the order in which they run. */
  scopes: ReportScope[];
  flags?: ReportFlags;
  signal: AbortSignal;
  contextFor(report: Report): ReportContext;
}

/** Runs the chosen reports one after another and stores what each gives. One that fails does not stop the others. */
export async function runReports(workspace: Workspace, round: ReportRound): Promise<ReportResult[]> {
  for (const name of round.flags?.onlyNames ?? []) {
    if (round.candidates.some((candidate) => candidate.name === name)) continue;
    warn(
      workspace.observer,
      `--report ${name} has no effect: neither the type nor the definition asks for that report here`,
    );
  }
  const chosen: Report[] = [];
  for (const { name, required } of round.candidates) {
    const report = await workspace.catalog.report(name);
    if (report ? required || flagsAllow(report, round.flags) : required) {
      chosen.push(report ?? missing(name, round.scopes[0]));
    }
  }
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
    content = workspace.redactor.value({ markdown: made.markdown, json: JSON.parse(JSON.stringify(made.json ?? {})) });
    result = { name, scope, success: true, ...content };
  } catch (error) {
    round.signal.throwIfAborted();
    const stack = error instanceof Error && !(error instanceof SwampError) ? error.stack : undefined;
    const message = workspace.redactor.text(error instanceof SwampError ? explain(error) : messageOf(error));
    const json = defined({ error: true, reportName: name, scope, message, stack: workspace.redactor.value(stack) });
    content = { markdown: paragraphs(`# The report ${plain(name)} failed`, codeBlock(message)), json };
    result = { name, scope, success: false, error: message };
  }
  if (content.markdown.trim()) await store(workspace, round.owner, report, content);
  return result;
}

async function store(
  { data }: Workspace,
  owner: ModelRef,
  { name, scope }: Report,
  content: ReportContent,
): Promise<void> {
  const write = (suffix: string, contentType: string, text: string): Promise<unknown> =>
    data.write(owner, {
      id: crypto.randomUUID(),
      name: reportDataName(name) + suffix,
      contentType,
      lifetime: "30d",
      garbageCollection: 5,
      streaming: false,
      tags: { type: "report", reportName: name, reportScope: scope },
      ownerDefinition: { ownerType: "model-method", ownerRef: owner.id },
    }, encodeText(text));
  await write("", "text/markdown", content.markdown);
  await write("-json", JSON_CONTENT, JSON.stringify(content.json, null, 2));
}
