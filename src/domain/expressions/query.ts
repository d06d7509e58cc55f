import { SwampError } from "../common/errors.ts";
import { didYouMean } from "../common/suggest.ts";
import type { Fields } from "../common/values.ts";
import type { DataStore } from "../data/data_store.ts";
import { JSON_CONTENT } from "../data/metadata.ts";
import { type DataRecord, oldestFirst, RECORD_FIELDS, recordOf, textOf } from "../data/records.ts";
import { isReadable, type Scanned } from "../data/scan.ts";
import type { Expression } from "./cel.ts";
import { loadCel } from "./load_cel.ts";
import { sieveOf } from "./sieve.ts";

/** CEL reserves the word `namespace`. */
const QUERY_FIELDS = RECORD_FIELDS.map((field) => field === "namespace" ? "ns" : field);

export interface QueryOptions {
  limit?: number;
  /** Records get no content but JSON. The predicate still sees text. */
  jsonOnly?: boolean;
  /** Leaves out the other namespaces. */
  ownOnly?: boolean;
}

/**
 * The records for which the predicate is true, or what `select` gives for each. Only latest versions are looked at,
 * unless the predicate uses `version` or `isLatest`.
 * @throws SwampError for bad syntax or an unknown field.
 */
export async function queryData(
  own: DataStore,
  predicate: string,
  select?: string,
  { limit = Infinity, jsonOnly = false, ownOnly = false }: QueryOptions = {},
): Promise<unknown[]> {
  const test = await compile(predicate, "query");
  const projection = select === undefined ? undefined : await compile(select, "selection");
  const unknown = test.fields.filter((field) => !QUERY_FIELDS.includes(field));
  if (unknown.length) {
    throw new SwampError("validation_failed", `Unknown field ${unknown.join(", ")} in the query`, {
      hint: `${didYouMean(unknown[0], QUERY_FIELDS)}The fields are ${QUERY_FIELDS.join(", ")}.`,
    });
  }

  const history = test.fields.includes("version") || test.fields.includes("isLatest");
  const results: { createdAt: string; value: unknown }[] = [];
  for (const store of [own, ...!ownOnly && own.neighbours?.() || []]) {
    if (results.length >= limit) break;
    const sieve = sieveOf(store, test.parsed, test.usesContent);
    for (const found of await store.scan({ versions: history ? "all" : "latest", content: test.usesContent, sieve })) {
      const unread = found.text === undefined && isReadable(found.metadata);
      if (unread && isRuledOut(store, test, found)) continue;
      const hidden = jsonOnly && found.metadata.contentType !== JSON_CONTENT;
      const wanted = test.usesContent || (projection?.usesContent ?? !hidden);
      const record = recordOf(store, found, unread && wanted ? await textOf(store, found) : found.text);
      if ((test.usesContent || !unread) && test.valueFor(record) !== true) continue;
      const value = projection ? projection.valueFor(record) : hidden ? { ...record, content: "" } : record;
      if (results.push({ createdAt: record.createdAt, value }) >= limit) break;
    }
  }
  return oldestFirst(results).map(({ value }) => value);
}

/** Spares the reading of content: `false && x` is false in CEL even if `x` fails, as it does here for want of it. */
function isRuledOut(store: DataStore, test: Compiled, found: Scanned): boolean {
  const { attributes: _attributes, content: _content, ...rest } = recordOf(store, found);
  const verdict = test.valueFor(rest);
  return test.usesContent ? verdict === false : verdict !== true;
}

interface Compiled {
  parsed: Expression;
  fields: string[];
  usesContent: boolean;
  /** `null` if it fails: records differ in their tags and attributes, so that is no error. */
  valueFor(record: Partial<DataRecord>): unknown;
}

async function compile(source: string, what: string): Promise<Compiled> {
  const parsed: Expression | Error = (await loadCel()).parseExpression(source);
  if (parsed instanceof Error) {
    throw new SwampError("validation_failed", `Invalid ${what} "${source}": ${parsed.message}`, {
      hint: `It is CEL, as in: specName == "result" && attributes.exitCode > 0`,
    });
  }
  const fields = [...new Set(parsed.references.map(({ path }) => path[0]))];
  const usesNamespace = fields.includes("ns");
  return {
    parsed,
    fields,
    usesContent: fields.includes("attributes") || fields.includes("content"),
    valueFor: (record: Fields) => parsed.tryEvaluate(usesNamespace ? { ...record, ns: record.namespace } : record),
  };
}
