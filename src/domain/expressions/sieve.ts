import { type Fields, isFields, mapValues } from "../common/values.ts";
import type { DataStore } from "../data/data_store.ts";
import { recordOf } from "../data/records.ts";
import { isReadable, type Sieve } from "../data/scan.ts";
import type { Expression } from "./cel.ts";
import type { Demand } from "./references.ts";

const LONGEST_PART = 300;

/** The fields that are read of a value, or `true` for all of it. */
type Wanted = true | Map<string, Wanted>;

/** For a predicate on records: the part of a record is what the predicate's references lead to. */
export function sieveOf(store: DataStore, predicate: Expression, usesContent: boolean): Sieve {
  const paths = predicate.references.map(({ path }) => path);
  const wanted = wantedBy(paths);
  return {
    key: JSON.stringify([store.namespace, ...new Set(paths.map((path) => JSON.stringify(path)).sort())]),
    partOf(found) {
      if (usesContent && found.text === undefined && isReadable(found.metadata)) return undefined;
      const record = recordOf(store, found, found.text);
      let isExact = true;
      const text = JSON.stringify(pick({ ...record, ns: record.namespace }, wanted), (_key, value) => {
        isExact &&= typeof value !== "number" || (Number.isFinite(value) && !Object.is(value, -0));
        return isExact ? value : null;
      });
      return isExact && text.length <= LONGEST_PART ? text : undefined;
    },
    passes: (part) =>
      !predicate.demands.some((demand) => isUnmet(demand, part)) && predicate.tryEvaluate(part) === true,
  };
}

/** Several times quicker than CEL, which is left to judge values of another type. */
function isUnmet({ path, value }: Demand, part: Fields): boolean {
  let found: unknown = part;
  for (let depth = 0; depth < path.length; depth++) found = isFields(found) ? found[path[depth]] : undefined;
  return typeof found === typeof value && found !== value;
}

function wantedBy(paths: string[][]): Wanted {
  if (paths.some((path) => !path.length)) return true;
  const groups = Map.groupBy(paths, (path) => path[0]);
  return new Map([...groups].map(([key, group]) => [key, wantedBy(group.map((path) => path.slice(1)))]));
}

function pick(value: unknown, wanted: Wanted): unknown {
  if (wanted === true || !isFields(value)) return value;
  const present = [...wanted].filter(([key]) => Object.hasOwn(value, key));
  return mapValues<Wanted, unknown>(Object.fromEntries(present), (inner, key) => pick(value[key], inner));
}
