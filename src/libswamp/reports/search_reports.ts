import { matchesQuery } from "../../domain/common/text.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { latestReports, type OwnerFilter, type StoredReport } from "./stored_reports.ts";

export interface ReportFilter extends OwnerFilter {
  /** Looked for in the report's name and in the variant. */
  query?: string;
  scope?: string;
  /** A report's exact name. */
  type?: string;
  /** All must be the report's. Labels are not stored, so a report that no longer loads has none. */
  labels?: string[];
}

export interface ReportSearch {
  query: string;
  results: StoredReport[];
}

/**
 * The latest stored results, newest first. Extensions load only if labels are asked for.
 * @throws SwampError for an unknown model or workflow.
 */
export async function searchReports(workspace: Workspace, filter: ReportFilter = {}): Promise<ReportSearch> {
  const { query = "", scope, type, labels = [] } = filter;
  const stored = await latestReports(workspace, filter);
  const labelled = labels.length
    ? (await workspace.catalog.reports()).filter((report) => labels.every((label) => report.labels.includes(label)))
    : undefined;
  const results = stored.filter(({ reportName, reportScope, varySuffix }) =>
    matchesQuery(query, [reportName, varySuffix]) && (scope ?? reportScope) === reportScope &&
    (type ?? reportName) === reportName && (labelled?.some(({ name }) => name === reportName) ?? true)
  );
  return { query, results };
}
