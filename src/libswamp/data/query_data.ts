import { isFields } from "../../domain/common/values.ts";
import type { DataRecord } from "../../domain/data/records.ts";
import { queryData } from "../../domain/expressions/query.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";

export interface DataQuery {
  /** Absent with a selection. */
  predicate?: string;
  results: unknown[];
  total: number;
  limited: boolean;
}

export interface QueryRequest {
  predicate: string;
  select?: string;
  limit?: number;
}

/** @throws SwampError for bad syntax or an unknown field. */
export async function runQuery({ data }: Workspace, { predicate, select, limit }: QueryRequest): Promise<DataQuery> {
  const found = await queryData(data, predicate, select, { limit, jsonOnly: select === undefined });
  const counts = { total: found.length, limited: found.length === limit };
  if (select === undefined) {
    const results = (found as DataRecord[]).map(({ attributes: _attributes, ...record }) => record);
    return { predicate, results, ...counts };
  }
  const areMaps = found.some(isFields) && found.every((value) => value === null || isFields(value));
  return { results: areMaps ? found.map((value) => value ?? {}) : found, ...counts };
}
