import { SwampError } from "../../domain/common/errors.ts";
import { didYouMean } from "../../domain/common/suggest.ts";
import { listed, shellWord } from "../../domain/common/text.ts";
import type { ReportContent } from "../../domain/reports/report.ts";
import { readReport } from "../../domain/reports/storage.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { requireVersion } from "../data/get_data.ts";
import { latestReports, type OwnerFilter, type StoredReport } from "./stored_reports.ts";

export interface ReportRequest extends OwnerFilter {
  /** The report's full name. */
  name: string;
  /** By default, the latest. */
  version?: number;
  /** By default, the result that has none, or else the only one. */
  variant?: string;
}

export interface ReportDetails extends StoredReport, ReportContent {}

/** @throws SwampError if no stored result fits, or several do: it lists those that there are. */
export async function getReport(workspace: Workspace, request: ReportRequest): Promise<ReportDetails> {
  return await readStored(workspace, choose(await latestReports(workspace, request), request), request.version);
}

/** The content of a result that a search found, or of another version of it. */
export async function readStored(
  { data }: Workspace,
  found: StoredReport,
  version: number = found.version,
): Promise<ReportDetails> {
  const owner = { type: found.modelType, id: found.modelId, name: found.modelName };
  const markdown = requireVersion(data, owner, found.dataName, version);
  return { ...found, version, createdAt: markdown.createdAt, ...await readReport(data, owner, markdown) };
}

function choose(all: StoredReport[], { name, model, workflow, variant }: ReportRequest): StoredReport {
  const owner = model ?? workflow;
  const subject = `the report ${name}${owner === undefined ? "" : ` for ${owner}`}`;
  const named = all.filter(({ reportName }) => reportName === name);
  if (!named.length) {
    const others = [...new Set(all.map(({ reportName }) => reportName))].sort();
    throw new SwampError("not_found", `No result of ${subject} is stored. Stored: ${listed(others)}`, {
      hint: `${didYouMean(name, others)}A report runs after a method whose type lists it or whose model requires it.`,
    });
  }
  const variants = listed([...new Set(named.flatMap(({ varySuffix }) => varySuffix ?? []))].sort());
  const fitting = named.filter(({ varySuffix }) => variant === undefined || varySuffix === variant);
  if (!fitting.length) {
    throw new SwampError("not_found", `There is no variant "${variant}" of ${subject}. Variants: ${variants}`, {
      hint: "Give one of those, or leave out --variant.",
    });
  }
  const byOwner = [...new Map(fitting.map((found) => [`${found.modelType}/${found.modelId}`, found])).values()];
  if (byOwner.length > 1) {
    const flags = byOwner.map((found) =>
      `--${found.workflowName ? "workflow" : "model"} ${shellWord(found.modelName)}`
    );
    throw new SwampError("invalid_usage", `There are several results of ${subject}: ${listed(flags.sort())}`, {
      hint: "Choose one by adding its flag.",
    });
  }
  const chosen = fitting.length === 1 ? fitting[0] : fitting.find(({ varySuffix }) => varySuffix === undefined);
  if (chosen) return chosen;
  throw new SwampError("invalid_usage", `There are several variants of ${subject}: ${variants}`, {
    hint: "Choose one with --variant.",
  });
}
