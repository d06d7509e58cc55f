// Finds the fields of a zod schema that are marked sensitive: in nested objects, not in arrays, records or unions.
import type { Path } from "../common/values.ts";
import { core, isZodLike, layers, type ZodLike } from "./zod_like.ts";

export interface SensitivePlace {
  path: Path;
  vaultName?: string;
  vaultKey?: string;
}

/** A recursive schema may build a fresh copy of itself at each level, so from here on any schema counts as one. */
const PLAIN_DEPTH = 8;
/** Where the listing of a recursive schema's fields stops. */
const [MOST_LISTED, DEEPEST] = [500, 32];
/** How many fields are looked at to learn whether it has any to list. */
const [FIRST_REACH, LEAST_REACH] = [2000, 30];

/** A schema that holds itself has no end. Where the listing of its fields stops, all below counts as one secret. */
export function sensitivePlaces(schema: ZodLike): SensitivePlace[] {
  const found: SensitivePlace[] = [];
  const isWorthEntering = lookAhead();
  // What recurs waits for all else, and goes level by level, so that the limit falls on what is deepest.
  const later: (() => void)[] = [];
  const enter = (parent: ZodLike, above: Path, around: ZodLike[]): void => {
    for (const [key, field] of members(parent)) {
      const [path, own] = [[...above, key], layers(field)];
      const place = placeOf(own);
      const goOn = (): void => enter(field, path, [...around, ...own]);
      if (place) found.push({ path, ...place });
      else if (path.length <= PLAIN_DEPTH && !own.some((layer) => around.includes(layer))) goOn();
      else if (isWorthEntering(field)) {
        later.push(() => found.length < MOST_LISTED && path.length < DEEPEST ? goOn() : found.push({ path }));
      }
    }
  };
  enter(schema, [], layers(schema));
  for (const next of later) next();
  // Both halves of an intersection may have a field.
  return [...new Map(found.map((place) => [JSON.stringify(place.path), place])).values()];
}

/** Gives a test for whether any field below a schema is sensitive. After a search without end, the next are shorter. */
function lookAhead(): (schema: ZodLike) => boolean {
  let reach = FIRST_REACH;
  return (schema) => {
    const seen = new Set([schema]);
    for (const one of seen) {
      if (placeOf(layers(one))) return true;
      if (seen.size < reach) members(one).forEach(([, field]) => seen.add(field));
    }
    if (seen.size >= reach) reach = Math.max(LEAST_REACH, reach / 2);
    return false;
  };
}

function members(schema: ZodLike): [string, ZodLike][] {
  const { _def: { left, right }, shape = {} } = core(schema);
  return [...Object.entries(shape), ...[left, right].filter(isZodLike).flatMap(members)];
}

function placeOf(wrapped: ZodLike[]): Omit<SensitivePlace, "path"> | undefined {
  const metas = wrapped.map((layer) => layer.meta?.() ?? {});
  if (!metas.some(({ sensitive }) => sensitive === true)) return undefined;
  const [vaultName, vaultKey] = ["vaultName", "vaultKey"]
    .map((key) => metas.map((meta) => meta[key]).find((value) => typeof value === "string"));
  return { vaultName, vaultKey };
}
