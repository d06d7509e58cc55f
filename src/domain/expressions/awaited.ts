// Variables that are themselves run-time expressions, as an input may be, and whose values another expression needs.
import { SwampError } from "../common/errors.ts";
import { type Fields, formatPath, mapStrings, type Path } from "../common/values.ts";
import type { Expression } from "./cel.ts";
import { compute, type Computed, readBy } from "./compute.ts";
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

/** Stands for a value that could not be had. CEL knows no such type, and so fails only if it picks this one. */
class Missing {
  /** It is part of the result. */
  toString(): never {
    throw new Error("A value is missing");
  }
}

/** `a[?key]` and `a.?key` would take that failure for an absent key. */
const OPTIONAL = /[.[]\s*\?/;

/** Computes with the values in place. One that fails counts only if the expression needs it, as of a map it may not. */
export async function computeAwaiting(
  expression: Expression,
  source: string,
  variables: Templated<Fields>,
  awaited: Awaited[],
  evaluate: (one: Awaited) => Promise<Templated<unknown>>,
): Promise<Computed> {
  const failures: SwampError[] = [];
  for (const one of awaited) {
    const known = await evaluate(one).then(({ value }) => value, (error) => {
      if (!(error instanceof SwampError) || OPTIONAL.test(source)) throw error;
      failures.push(error);
      return new Missing();
    });
    const [at, root] = [formatPath(one.path), String(one.path[0])];
    const put = (text: string, path: Path): unknown => formatPath([root, ...path]) === at ? known : text;
    variables = {
      value: { ...variables.value, [root]: mapStrings(variables.value[root], put) },
      inert: markInert(known, openings, one.path, { ...variables.inert }),
    };
  }
  return await compute(expression, variables, true).catch((error) => {
    throw failures[0] ?? error;
  });
}
