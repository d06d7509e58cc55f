import { SwampError } from "../../domain/common/errors.ts";
import type { Fields } from "../../domain/common/values.ts";
import type { Registry, SearchPage, SearchRequest } from "../../domain/registry/registry.ts";

export interface ExtensionSearch {
  query: string;
  extensions: Fields[];
  meta: SearchPage["meta"];
}

const LISTS = ["platforms", "labels", "contentTypes"];
const SHOWN = [
  ...["name", "description", "repository", "repositoryVerified", "repositoryVerifiedUrl"],
  ...["latestVersion", "latestRc", "latestBeta", ...LISTS, "createdAt", "updatedAt"],
];

/** One page of what a registry finds, in its order. */
export async function searchExtensions(registry: Registry, request: SearchRequest): Promise<ExtensionSearch> {
  const { query = "", page = 1, perPage = 20, sort } = request;
  if (sort === "relevance" && !query.trim()) {
    throw new SwampError("invalid_usage", "Sorting by relevance needs a query", {
      hint: "Give one, or sort by new, updated or name.",
    });
  }
  const collective = request.collective?.replace(/^@/, "");
  const { extensions, meta } = await registry.search({ ...request, collective, page, perPage });
  const shown = (found: Fields): Fields =>
    Object.fromEntries(SHOWN.map((key) => [key, found[key] ?? (LISTS.includes(key) ? [] : null)]));
  return { query, extensions: extensions.map(shown), meta };
}
