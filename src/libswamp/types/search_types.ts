import { compareText, matchesQuery } from "../../domain/common/text.ts";
import type { Catalog } from "../../domain/extensions/catalog.ts";

export interface TypeSearch {
  query: string;
  results: { raw: string; normalized: string }[];
  hint?: string;
}

/** The installed model types whose name contains the query, in any case. */
export async function searchTypes(catalog: Catalog, query = ""): Promise<TypeSearch> {
  const results = (await catalog.modelTypes()).filter(({ raw, normalized }) => matchesQuery(query, [raw, normalized]))
    .sort((a, b) => compareText(a.normalized, b.normalized));
  return {
    query,
    results,
    hint: results.length ? undefined : `No installed type matches. Try: swamp extension search ${query}`,
  };
}
