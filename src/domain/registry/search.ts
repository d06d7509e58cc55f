import { compareText, matchesQuery } from "../common/text.ts";
import { LATEST_KEY, type Listing } from "./hosted.ts";
import type { SearchRequest } from "./registry.ts";

/** The listings that a search finds, in its order. */
export function searchListings(listings: Listing[], request: SearchRequest): Listing[] {
  const { query = "", collective, platforms = [], labels = [], contentTypes = [], channels = [] } = request;
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  const anyOf = (wanted: string[], present: string[]): boolean =>
    !wanted.length || wanted.some((each) => present.includes(each));
  const found = listings.filter((listing) =>
    (!collective || listing.namespace === `@${collective}`) &&
    (channels.length ? channels : ["stable"] as const).some((channel) => listing[LATEST_KEY[channel]]) &&
    (!listing.platforms.length || anyOf(platforms, listing.platforms)) &&
    anyOf(contentTypes, listing.contentTypes) &&
    labels.every((label) => listing.labels.includes(label)) &&
    words.every((word) => weight(word, listing))
  ).map((listing) => ({ listing, score: words.reduce((sum, word) => sum + weight(word, listing), 0) }));
  const sort = request.sort ?? (words.length ? "relevance" : "name");
  const time = sort === "new" ? "createdAt" : sort === "updated" ? "updatedAt" : undefined;
  return found.sort((a, b) =>
    (time ? compareText(b.listing[time], a.listing[time]) : sort === "relevance" && b.score - a.score) ||
    compareText(a.listing.name, b.listing.name)
  ).map(({ listing }) => listing);
}

/** How much it says that the word occurs where it does; 0 if nowhere. */
function weight(word: string, { name, labels, contentNames, description }: Listing): number {
  if (name === word || name.endsWith(`/${word}`)) return 5;
  return [[description], contentNames, labels, [name]].findLastIndex((texts) => matchesQuery(word, texts)) + 1;
}
