import { SwampError } from "../common/errors.ts";
import type { DataStore } from "../data/data_store.ts";
import { RECORD_FIELDS, scanRecords } from "../data/records.ts";
import type { Expression } from "./cel.ts";
import { loadCel } from "./load_cel.ts";

/** CEL reserves the word `namespace`. */
const QUERY_FIELDS = RECORD_FIELDS.map((field) => field === "namespace" ? "ns" : field);

/**
 * The records for which the predicate is true, or what `select` gives for each. Only latest versions are looked at,
 * unless the predicate uses `version` or `isLatest`.
 * @throws SwampError for bad syntax or an unknown field.
 */
export async function queryData(store: DataStore, predicate: string, select?: string): Promise<unknown[]> {
  const test = await compile(predicate);
  const projection = select === undefined ? undefined : await compile(select);
  const used = test.references.map(({ path }) => path[0]);
  const unknown = used.filter((field) => !QUERY_FIELDS.includes(field));
  if (unknown.length) {
    const message = `Unknown field ${unknown.join(", ")} in the query. Fields: ${QUERY_FIELDS.join(", ")}`;
    throw new SwampError("validation_failed", message);
  }
  const results: unknown[] = [];
  for await (const record of scanRecords(store, { history: used.includes("version") || used.includes("isLatest") })) {
    // Records differ in their tags and attributes, so failing on one only means that it does not match.
    const valueOf = (expression: Expression): Promise<unknown> =>
      expression.evaluate({ ...record, ns: record.namespace }).catch(() => null);
    if (await valueOf(test) === true) results.push(projection ? await valueOf(projection) : record);
  }
  return results;
}

async function compile(source: string): Promise<Expression> {
  const parsed = (await loadCel()).parseExpression(source);
  if (parsed instanceof Error) {
    throw new SwampError("validation_failed", `Invalid query "${source}": ${parsed.message}`);
  }
  return parsed;
}
