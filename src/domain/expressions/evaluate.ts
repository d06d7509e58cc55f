import { SwampError } from "../common/errors.ts";
import {
  deepCopy,
  type Fields,
  formatPath,
  holdsText,
  mapStringsAsync,
  own,
  type Path,
  stringsIn,
} from "../common/values.ts";
import { awaitedBy, computeAwaiting } from "./awaited.ts";
import { compute, type Computed, NeedsSecret } from "./compute.ts";
import { loadCel } from "./load_cel.ts";
import { TooCostly } from "./meter.ts";
import type { Reference } from "./references.ts";
import {
  fillsWhole,
  type Inert,
  interpolated,
  markInert,
  openings,
  type Slot,
  slotsOf,
  type Templated,
} from "./template.ts";

/** Gives the variables for an expression that makes these references. */
export type Scope = (references: Reference[], source: string) => Promise<Templated<Fields>>;

export interface Evaluated<T> extends Templated<T> {
  /** Why each expression that stayed as written failed, by its source. */
  failures: Map<string, string>;
}

/** An expression inside a value. */
export interface Occurrence extends Slot {
  path: Path;
}

/**
 * - `definition` takes all expressions but those that use `env` or `vault`, and leaves as written any that fails.
 * - `deferred` does the same for those that an earlier pass put off.
 * - `run` takes all that are left to take, just before a method starts.
 */
export type Stage = "definition" | "deferred" | "run" | "run if possible";

export function expressionsIn(value: unknown, inert: Inert = {}): Occurrence[] {
  return stringsIn(value, "${{").flatMap(({ text, path }) =>
    slotsOf(text, own(inert, formatPath(path))).map((slot) => ({ ...slot, path }))
  );
}

/** The references of each expression in a value. One that does not parse has none. */
export async function referencesIn(
  value: unknown,
  inert?: Inert,
): Promise<(Reference & { at: Path; source: string })[]> {
  const found = expressionsIn(value, inert);
  if (!found.length) return [];
  const { parseExpression } = await loadCel();
  return found.flatMap(({ source, path }) => {
    const parsed = parseExpression(source);
    return parsed instanceof Error ? [] : parsed.references.map((reference) => ({ ...reference, at: path, source }));
  });
}

export function isRunTime(references: Reference[]): boolean {
  return references.some(({ path: [root] }) => root === "env" || root === "vault");
}

export interface Narrowing {
  /** Puts off the expressions that it is true for. */
  withholds?(references: Reference[]): boolean;
  /** Leaves alone the strings that it is true for, which must have no marks. */
  skips?(path: Path): boolean;
  /**
   * Whether a string is handed to a method. Only there can an expression wait for the value of an input that is itself
   * a run-time expression. Elsewhere, as in a name, it sees that expression's text.
   */
  isArgument?(path: Path): boolean;
  /** Gets the value of each expression that needed a secret. */
  onSecret?(value: unknown): void;
}

/** How the library, or `parseExpression`, says that a text is too large. That is never passed over, unlike bad syntax. */
const PAST_LIMIT = /^Exceeded max|too many/;

/**
 * Replaces the expressions of one stage by their values.
 * @throws SwampError if an expression of the `run` stage fails, or any is too costly.
 */
export async function evaluateAll<T>(
  given: Templated<T>,
  stage: Stage,
  scope: Scope,
  { withholds, skips, isArgument, onSecret, above = [] }: Narrowing & { above?: string[] } = {},
): Promise<Evaluated<T>> {
  const inert: Inert = {};
  const failures = new Map<string, string>();
  if (!holdsText(given.value, "${{")) return { value: deepCopy(given.value), inert, failures, deferred: undefined };
  const deferred = new Set<string>();
  const late = stage === "run" || stage === "run if possible";

  const valueOf = async ({ source }: Slot, whole: boolean, path: Path): Promise<Computed | undefined> => {
    const { parseExpression, reasonOf } = await loadCel();
    const parsed = parseExpression(source);
    if (parsed instanceof Error && PAST_LIMIT.test(parsed.message)) {
      throw runTimeFailure(`${source.slice(0, 60)}…`, path, parsed.message, parsed);
    }
    if (parsed instanceof Error) return void failures.set(source, parsed.message);
    const due = isRunTime(parsed.references) ? late : stage === "definition" || given.deferred?.includes(source);
    if (!due) return undefined;
    if (withholds?.(parsed.references)) return void deferred.add(source);
    try {
      if (above.includes(source)) throw new Error("it leads back to itself");
      const variables = await scope(parsed.references, source);
      const mayWait = stage !== "definition" || isArgument?.(path);
      const awaited = mayWait ? await awaitedBy(parsed, variables, holdsRunTime) : [];
      if (awaited.length && !late) throw new NeedsSecret();
      const inner = (one: Templated<unknown>): Promise<Templated<unknown>> =>
        evaluateAll(one, stage, scope, { onSecret, above: [...above, source] });
      const computed = await (awaited.length
        ? computeAwaiting(parsed, source, variables, awaited, inner)
        : compute(parsed, variables, late));
      const carried = { value: computed.result, inert: markInert(computed.result, computed.inertIn) };
      if (late) {
        const { value } = await inner(carried);
        const usesVault = parsed.references.some(({ path }) =>
          path[0] === "vault"
        );
        if (usesVault || awaited.length || given.deferred?.includes(source)) onSecret?.(value);
        return { result: value, inertIn: openings };
      }
      // Inside JSON text, what a run-time expression gives would lack its escapes.
      const isInJson = !whole && typeof computed.result === "object";
      if (isInJson && isRunTime(await referencesIn(carried.value, carried.inert))) throw new NeedsSecret();
      return computed;
    } catch (error) {
      if (error instanceof NeedsSecret) return void deferred.add(source);
      if (stage !== "run" && !(error instanceof TooCostly)) return void failures.set(source, reasonOf(error));
      throw runTimeFailure(source, path, reasonOf(error), error);
    }
  };

  const fill = async (text: string, path: Path): Promise<unknown> => {
    if (skips?.(path)) return text;
    let filled = "";
    let from = 0;
    const live = new Set<number>();
    for (const slot of slotsOf(text, own(given.inert, formatPath(path)))) {
      const computed = await valueOf(slot, fillsWhole(text, slot), path);
      if (computed && fillsWhole(text, slot)) {
        markInert(computed.result, computed.inertIn, path, inert);
        return computed.result;
      }
      const piece = computed ? interpolated(computed.result) : text.slice(slot.start, slot.end);
      filled += text.slice(from, slot.start);
      if (typeof computed?.result !== "object") {
        for (const { start } of slotsOf(piece, computed?.inertIn(piece))) live.add(filled.length + start);
      }
      filled += piece;
      from = slot.end;
    }
    filled += text.slice(from);
    // This also catches a `${{` that two pieces form between them.
    markInert(filled, () => openings(filled).filter((offset) => !live.has(offset)), path, inert);
    return filled;
  };

  const value = await mapStringsAsync(given.value, fill, "${{");
  return { value, inert, failures, deferred: deferred.size ? [...deferred] : undefined };
}

export async function holdsRunTime(text: string, inert: Inert): Promise<boolean> {
  return isRunTime(await referencesIn(text, inert));
}

function runTimeFailure(source: string, path: Path, reason: string, thrown: unknown): SwampError {
  const missing = /^No such key: (\w+)/.exec(reason)?.[1];
  const unset = missing && new RegExp(String.raw`\benv(\.|\[["'])${missing}\b`).test(source);
  const cause = unset ? `the environment variable ${missing} is not set` : reason;
  const place = path.length ? ` in ${formatPath(path)}` : "";
  const hint = thrown instanceof SwampError ? thrown.hint : undefined;
  return new SwampError("validation_failed", `Cannot evaluate \${{ ${source} }}${place}: ${cause}`, {
    hint: unset ? `Set it, or write env.?${missing}.orValue("").` : hint ?? "Correct it with swamp model edit.",
  });
}
