// Variables that are themselves run-time expressions, as an input may be, and whose values another expression needs.
import { type Fields, formatPath, mapStrings, type Path } from "../common/values.ts";
import type { Expression } from "./cel.ts";
import { readBy } from "./compute.ts";
import { COMPUTED, isInspected } from "./references.ts";
import { type Inert, markInert, moved, openings, type Templated } from "./template.ts";

/** An input, or a field of `self`, that is itself a run-time expression. */
export interface Awaited extends Templated<string> {
  path: Path;
}

/** Those that the expression computes on. To pass one on or join it to text, its value need not be known yet. */
export async function awaitedBy(
  { references, inspected }: Expression,
  { value, inert }: Templated<Fields>,
  holdsRunTime: (text: string, inert: Inert) => Promise<boolean>,
): Promise<Awaited[]> {
  const found: Awaited[] = [];
  for (const { text, path } of inspected.length ? readBy(references, value) : []) {
    const key = String(path.findLast((key) => typeof key === "string"));
    const isComputedOn = isInspected(inspected, key) || inspected.includes(COMPUTED);
    if (!isComputedOn || !["inputs", "self"].includes(String(path[0]))) continue;
    const marks = moved(inert, formatPath(path), "");
    if (await holdsRunTime(text, marks)) found.push({ value: text, inert: marks, path });
  }
  return found;
}

export async function withValues(
  variables: Templated<Fields>,
  awaited: Awaited[],
  evaluate: (one: Awaited) => Promise<Templated<unknown>>,
): Promise<Templated<Fields>> {
  for (const one of awaited) {
    const [{ value: known }, at, root] = [await evaluate(one), formatPath(one.path), String(one.path[0])];
    const put = (text: string, path: Path): unknown => formatPath([root, ...path]) === at ? known : text;
    variables = {
      value: { ...variables.value, [root]: mapStrings(variables.value[root], put) },
      inert: markInert(known, openings, one.path, { ...variables.inert }),
    };
  }
  return variables;
}
