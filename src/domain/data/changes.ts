import { isFields } from "../common/values.ts";

export interface Change {
  /** A JSON Pointer. */
  path: string;
  op: "add" | "remove" | "replace";
  before?: unknown;
  after?: unknown;
}

/** How one JSON value differs from another. The order of keys does not count, and lists are compared by position. */
export function changesBetween(before: unknown, after: unknown, path = ""): Change[] {
  if (before === after) return [];
  if (before === undefined) return [{ path, op: "add", after }];
  if (after === undefined) return [{ path, op: "remove", before }];
  const alike = Array.isArray(before) ? Array.isArray(after) : isFields(before) && isFields(after);
  if (!alike) return [{ path, op: "replace", before, after }];
  const [old, fresh] = [before, after].map((value) => new Map(Object.entries(value as object)));
  return [...new Set([...old.keys(), ...fresh.keys()])].flatMap((key) =>
    changesBetween(old.get(key), fresh.get(key), `${path}/${key.replaceAll("~", "~0").replaceAll("/", "~1")}`)
  );
}
