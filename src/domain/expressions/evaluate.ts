import { SwampError } from "../common/errors.ts";
import { type Fields, formatPath, mapStringsAsync, own, type Path, stringsIn } from "../common/values.ts";
import { vaultReference } from "../vaults/vault_service.ts";
import { loadCel } from "./load_cel.ts";
import type { Reference } from "./references.ts";
import { fillsWhole, interpolated, openings, type Slot, slotsOf } from "./template.ts";

/** Gives the variables for an expression that makes these references. */
export type Scope = (references: Reference[]) => Promise<Fields>;

/** Where a `${{` came out of stored data and so opens nothing: offsets into strings, by the string's path. */
export type Inert = Record<string, number[]>;

/** A value with expressions in its strings. */
export interface Templated<T> {
  value: T;
  inert: Inert;
}

export interface Evaluated<T> extends Templated<T> {
  /** Why each expression that stayed as written failed, by its source. */
  failures: Map<string, string>;
}

/** An expression inside a value. */
export interface Occurrence extends Slot {
  path: Path;
}

export function expressionsIn(value: unknown, inert: Inert = {}): Occurrence[] {
  return stringsIn(value).flatMap(({ text, path }) =>
    slotsOf(text, own(inert, formatPath(path))).map((slot) => ({ ...slot, path }))
  );
}

/** The references of each expression in a value. One that does not parse has none. */
export async function referencesIn(value: unknown, inert?: Inert): Promise<(Reference & { at: Path })[]> {
  const found = expressionsIn(value, inert);
  if (!found.length) return [];
  const { parseExpression } = await loadCel();
  return found.flatMap(({ source, path }) => {
    const parsed = parseExpression(source);
    return parsed instanceof Error ? [] : parsed.references.map((reference) => ({ ...reference, at: path }));
  });
}

/** Marks all the text in a value as inert, but for the references that stand in for sensitive fields. */
export function inertText(value: unknown, base: Path): Inert {
  const marked = stringsIn(value).filter(({ text }) => text.includes("${{") && !vaultReference(text));
  const inert: Inert = {};
  for (const { text, path } of marked) mark(inert, formatPath([...base, ...path]), openings(text));
  return inert;
}

/** The key `a.b` and the `b` inside `a` have one path, so marks are added to those that are there. */
function mark(inert: Inert, path: string, offsets: number[]): void {
  if (offsets.length) inert[path] = [...new Set([...own(inert, path) ?? [], ...offsets])];
}

function isRunTime(references: Reference[]): boolean {
  return references.some(({ path: [root] }) => root === "env" || root === "vault");
}

function readsData(references: Reference[]): boolean {
  return references.some(({ path: [root, , part] }) =>
    root === "data" || root === "file" || (root === "model" && part !== "input" && part !== "definition")
  );
}

/**
 * Replaces expressions by their values, in one of two stages. The `definition` stage takes all but those that use
 * `env` or `vault`, and leaves as written any that fails. The `run` stage takes the others, just before a method starts.
 * @throws SwampError if an expression of the `run` stage fails.
 */
export async function evaluateAll<T>(
  { value, inert: given }: Templated<T>,
  stage: "definition" | "run" | "run if possible",
  scope: Scope,
): Promise<Evaluated<T>> {
  const inert: Inert = {};
  const failures = new Map<string, string>();

  /** `final` says that no expression in the result may ever be evaluated. */
  const compute = async ({ source }: Slot, path: Path): Promise<{ result: unknown; final: boolean } | undefined> => {
    const { parseExpression, reasonOf } = await loadCel();
    const parsed = parseExpression(source);
    if (parsed instanceof Error) return void failures.set(source, parsed.message);
    if (isRunTime(parsed.references) === (stage === "definition")) return undefined;
    try {
      const result = await parsed.evaluate(await scope(parsed.references));
      return { result, final: stage !== "definition" || readsData(parsed.references) };
    } catch (error) {
      if (stage !== "run") return void failures.set(source, reasonOf(error));
      throw runTimeFailure(source, path, reasonOf(error));
    }
  };

  const fill = async (text: string, path: Path): Promise<unknown> => {
    if (!text.includes("${{")) return text;
    let filled = "";
    let from = 0;
    const live = new Set<number>();
    for (const slot of slotsOf(text, own(given, formatPath(path)))) {
      const computed = await compute(slot, path);
      if (computed && fillsWhole(text, slot)) {
        const marks = computed.final ? inertText(computed.result, path) : {};
        for (const [at, offsets] of Object.entries(marks)) mark(inert, at, offsets);
        return computed.result;
      }
      const piece = computed ? interpolated(computed.result) : text.slice(slot.start, slot.end);
      filled += text.slice(from, slot.start);
      if (!computed?.final || vaultReference(piece)) {
        slotsOf(piece).forEach(({ start }) => live.add(filled.length + start));
      }
      filled += piece;
      from = slot.end;
    }
    filled += text.slice(from);
    mark(inert, formatPath(path), openings(filled).filter((offset) => !live.has(offset)));
    return filled;
  };

  return { value: await mapStringsAsync(value, fill), inert, failures };
}

function runTimeFailure(source: string, path: Path, reason: string): SwampError {
  const missing = /^No such key: (\w+)/.exec(reason)?.[1];
  const unset = missing && new RegExp(String.raw`\benv(\.|\[["'])${missing}\b`).test(source);
  const cause = unset ? `the environment variable ${missing} is not set` : reason;
  return new SwampError("validation_failed", `Cannot evaluate \${{ ${source} }} in ${formatPath(path)}: ${cause}`, {
    hint: unset ? `Set it, or write env.?${missing}.orValue("").` : undefined,
  });
}
