/** A mapping whose values are not yet known to have any shape. */
export type Fields = Record<string, unknown>;

/** The keys and indexes that lead to a value inside another. */
export type Path = readonly (string | number)[];

export function isFields(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function isPlain(value: unknown): value is Fields {
  if (!isFields(value)) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

/** Looks up a key that a user chose, without finding `constructor` and its like. */
export function own<T>(map: Readonly<Record<string, T>> | undefined, key: string): T | undefined {
  return map && Object.hasOwn(map, key) ? map[key] : undefined;
}

/** A plain object that also has the fields which a class or a prototype gives; with `only`, those that it has too. */
export function withInherited<T extends object>(value: T, only?: object): T {
  if (isPlain(value)) return value;
  const keys = Object.keys(value);
  for (let level: object = value; level && level !== Object.prototype; level = Object.getPrototypeOf(level)) {
    keys.push(...Object.getOwnPropertyNames(level).filter((key) => key !== "constructor" && key in (only ?? value)));
  }
  return Object.fromEntries(keys.map((key) => [key, (value as Fields)[key]])) as T;
}

export function mapValues<A, B>(
  map: Readonly<Record<string, A>>,
  change: (value: A, key: string) => B,
): Record<string, B> {
  const result: Record<string, B> = {};
  for (const key of Object.keys(map)) put(result, key, change(map[key], key));
  return result;
}

export function filterEntries<T>(
  map: Readonly<Record<string, T>>,
  keep: (key: string, value: T) => boolean,
): Record<string, T> {
  const result: Record<string, T> = {};
  for (const key of Object.keys(map)) if (keep(key, map[key])) put(result, key, map[key]);
  return result;
}

/** Several times quicker than `Object.fromEntries`, and as safe: assigning `__proto__` would set the prototype. */
function put<T>(map: Record<string, T>, key: string, value: T): void {
  if (key !== "__proto__") map[key] = value;
  else Object.defineProperty(map, key, { value, writable: true, enumerable: true, configurable: true });
}

/** A copy without the keys whose value is `undefined`. */
export function defined<T extends object>(value: T): T {
  return filterEntries(value as Fields, (_key, item) => item !== undefined) as T;
}

/** A mapping without the keys that were left without a value (`tags:`). Anything else is given back as it is. */
export function withoutNulls(value: unknown): unknown {
  return isFields(value) ? filterEntries(value, (_key, item) => item !== null) : value;
}

/** `over` laid on `base`: mappings merge at every depth, anything else is replaced. */
export function deepMerge(base: Fields, over: Fields): Fields {
  return {
    ...base,
    ...mapValues(over, (value, key) => {
      const under = own(base, key);
      return isFields(under) && isFields(value) ? deepMerge(under, value) : value;
    }),
  };
}

/** A copy of the lists and plain mappings at every depth. */
export function deepCopy<T>(value: T): T {
  if (typeof value !== "object") return value;
  return (Array.isArray(value) ? value.map(deepCopy) : isPlain(value) ? mapValues(value, deepCopy) : value) as T;
}

/** Whether `stringsIn` would find any, which most values tell several times sooner. */
export function holdsText(value: unknown, part: string): boolean {
  if (typeof value !== "object") return typeof value === "string" && value.includes(part);
  if (!Array.isArray(value) && !isPlain(value)) return false;
  for (const item of Object.values(value)) if (holdsText(item, part)) return true;
  return false;
}

/** A copy with every string value, at any depth, passed through `change`. Its `path` holds only during that call. */
export function mapStrings<T>(value: T, change: (text: string, path: Path) => unknown): T {
  const path: (string | number)[] = [];
  const below = (item: unknown, key: string | number): unknown => {
    path.push(key);
    const changed = visit(item);
    path.pop();
    return changed;
  };
  const visit = (item: unknown): unknown => {
    if (typeof item === "string") return change(item, path);
    return Array.isArray(item) ? item.map(below) : isPlain(item) ? mapValues(item, below) : item;
  };
  return visit(value) as T;
}

/** Every string value at any depth that contains `part`, with its path. */
export function stringsIn(value: unknown, part = ""): { text: string; path: Path }[] {
  if (!holdsText(value, part)) return [];
  const found: { text: string; path: Path }[] = [];
  const path: (string | number)[] = [];
  const below = (item: unknown, key: string | number): void => {
    path.push(key);
    visit(item);
    path.pop();
  };
  const visit = (item: unknown): void => {
    if (typeof item === "string") {
      if (item.includes(part)) found.push({ text: item, path: path.slice() });
    } else if (Array.isArray(item)) item.forEach(below);
    else if (isPlain(item)) { for (const key of Object.keys(item)) below(item[key], key); }
  };
  visit(value);
  return found;
}

/** As `mapStrings`, for the strings that contain `part`, with one change awaited after another. */
export async function mapStringsAsync<T>(
  value: T,
  change: (text: string, path: Path) => Promise<unknown>,
  part = "",
): Promise<T> {
  const results: unknown[] = [];
  for (const { text, path } of stringsIn(value, part)) results.push(await change(text, path));
  let next = 0;
  return mapStrings(value, (text) => text.includes(part) ? results[next++] : text);
}

export function valueAt(value: unknown, path: Path): unknown {
  return path.reduce((inner, key) => {
    if (Array.isArray(inner) && typeof key === "number") return inner[key];
    return isFields(inner) ? own(inner, String(key)) : undefined;
  }, value);
}

/** `db.ports[1]` */
export function formatPath(path: Path): string {
  return path.map((key, index) => typeof key === "number" ? `[${key}]` : index ? `.${key}` : key).join("");
}

/** Compact JSON with sorted keys: equal for equal values, whatever order their keys came in. */
export function canonicalJson(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(canonicalJson).join(",")}]`;
  if (!isPlain(value)) return JSON.stringify(value) ?? "null";
  const keys = Object.keys(defined(value)).sort();
  return `{${keys.map((key) => `${JSON.stringify(key)}:${canonicalJson(value[key])}`).join(",")}}`;
}

/** What is left of a value once it has been through JSON. */
export function asJson<T>(value: T): T {
  return JSON.parse(JSON.stringify(value));
}

/** A place that JSON would not give back as it is, and what is there: `Set`, `NaN`. */
export interface Loss {
  path: Path;
  kind: string;
}

/** Where `asJson` would change a value. A key without a value is no loss, nor is what has a JSON form of its own. */
export function lossesIn(value: unknown, path: Path = []): Loss[] {
  if (Array.isArray(value)) return value.flatMap((item, index) => lossesIn(item, [...path, index]));
  if (isPlain(value)) return Object.entries(defined(value)).flatMap(([key, item]) => lossesIn(item, [...path, key]));
  if (isFields(value) && typeof value.toJSON === "function") return [];
  if (value === null || typeof value === "string" || typeof value === "boolean" || Number.isFinite(value)) return [];
  return [{ path, kind: String(value === undefined || typeof value === "number" ? value : value.constructor?.name) }];
}

/** The value of JSON text, or `undefined` if the text is not JSON. */
export function jsonOrUndefined(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}

/** Computes a value on first use and keeps it. */
export function once<T>(compute: () => T): () => T {
  let kept: { value: T } | undefined;
  return () => (kept ??= { value: compute() }).value;
}

/** Computes a value once for each key. */
export function memoize<K, T>(compute: (key: K) => T): (key: K) => T {
  const kept = new Map<K, T>();
  return (key) => {
    if (!kept.has(key)) kept.set(key, compute(key));
    return kept.get(key) as T;
  };
}
