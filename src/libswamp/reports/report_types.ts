import { SwampError } from "../../domain/common/errors.ts";
import { didYouMean } from "../../domain/common/suggest.ts";
import { compareText, itemized, matchesQuery } from "../../domain/common/text.ts";
import type { Catalog } from "../../domain/extensions/catalog.ts";
import type { ReportInfo } from "../../domain/reports/report.ts";

export interface ReportTypeSearch {
  query: string;
  /** `type` equals `name`. */
  results: (Omit<ReportInfo, "labels"> & { type: string })[];
}

/** The loaded reports whose name, description or scope contains the query, by name. */
export async function searchReportTypes(catalog: Catalog, query = ""): Promise<ReportTypeSearch> {
  const results = (await catalog.reports())
    .filter(({ name, description, scope }) => matchesQuery(query, [name, description, scope]))
    .map(({ name, description, scope }) => ({ type: name, name, description, scope }));
  return { query, results: results.sort((a, b) => compareText(a.name, b.name)) };
}

/** @throws SwampError that names the report, and the files that failed to load. */
export async function describeReport(catalog: Catalog, name: string): Promise<ReportInfo> {
  const reports = await catalog.reports();
  const found = reports.find((report) => report.name === name);
  if (found) return found;
  const { failures } = catalog;
  const broken = failures.length ? `. ${itemized("Failed to load", failures.slice(0, 10))}` : "";
  throw new SwampError("not_found", `Report not found: ${name}${broken}`, {
    hint: `${didYouMean(name, reports.map((report) => report.name))}List the reports with swamp report list.`,
  });
}
