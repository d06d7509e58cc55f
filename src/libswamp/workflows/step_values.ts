// The expressions of a step, evaluated when its turn comes.
import { SwampError } from "../../domain/common/errors.ts";
import { type Fields, formatPath, isFields } from "../../domain/common/values.ts";
import { compute } from "../../domain/expressions/compute.ts";
import { evaluateAll, expressionsIn, markInert, type Scope } from "../../domain/expressions/evaluate.ts";
import { loadCel } from "../../domain/expressions/load_cel.ts";
import { type Inert, interpolated, moved, openings, type Templated } from "../../domain/expressions/template.ts";
import type { Step } from "../../domain/workflows/workflow.ts";

/** One element of a `forEach`, as `{ self: { ITEM: value } }`. */
export type Item = Templated<{ self: Fields }> & { variant: string };

/**
 * Evaluates all but `env` and `vault`; with `wholly`, those too.
 * @throws SwampError that names the expression which failed, and its place.
 */
export async function evaluated<T>(given: Templated<T>, scope: Scope, wholly = false): Promise<Templated<T>> {
  const result = await evaluateAll(given, "definition", scope);
  for (const [source, reason] of result.failures) {
    const path = expressionsIn(given.value, given.inert).find((found) => found.source === source)?.path ?? [];
    throw new SwampError("validation_failed", `Cannot evaluate \${{ ${source} }} in ${formatPath(path)}: ${reason}`);
  }
  return wholly ? await evaluateAll(result, "run", scope) : result;
}

/** Text for people. An expression in it that fails stays as written. */
export async function filledText(text: unknown, inert: Inert, key: string, scope: Scope): Promise<string> {
  return interpolated((await evaluateAll({ value: { [key]: text }, inert }, "definition", scope)).value[key]);
}

/** The value of bare CEL, which may use every namespace. @throws with CEL's own message. */
export async function valueOf(source: string, scope: Scope): Promise<unknown> {
  const { parseExpression, reasonOf } = await loadCel();
  const parsed = parseExpression(source);
  if (parsed instanceof Error) throw parsed;
  try {
    return (await compute(parsed, await scope(parsed.references, source), true)).result;
  } catch (error) {
    throw error instanceof SwampError ? error : new Error(reasonOf(error));
  }
}

/** A value as part of a data item's name. */
export function variantOf(value: unknown): string {
  const key = isFields(value) ? value.key ?? value.name ?? value.id : value;
  const text = key === undefined || typeof key === "object" ? JSON.stringify(value).slice(0, 64) : String(key);
  return text.replace(/\.\.|[/\\]/g, "--");
}

/** The elements of a step's `forEach`, in the order of its list or map. */
export async function elementsOf(
  step: Pick<Step, "name"> & Required<Pick<Step, "forEach">>,
  scopeFor: (item?: Item) => Scope,
): Promise<{ name: string; item: Item }[]> {
  const { item: key, in: source } = step.forEach;
  const given = { value: { forEach: { in: source as unknown } }, inert: {} };
  const first = await evaluated(given, scopeFor());
  // Run-time expressions inside the elements wait for their method; one that is to give the list cannot.
  const { value: { forEach: { in: all } }, inert } = first.value.forEach.in === source
    ? await evaluated(given, scopeFor(), true)
    : first;
  if (typeof all !== "object" || all === null) {
    throw new SwampError(
      "validation_failed",
      `forEach.in of ${step.name} must give a list or a map, but ${source} gave ${JSON.stringify(all)}`,
    );
  }
  const elements: { name: string; item: Item }[] = [];
  for (const [index, member] of Object.entries(all)) {
    const isList = Array.isArray(all);
    const value = isList ? member : { key: index, value: member };
    const marks = isList
      ? moved(inert, `forEach.in[${index}]`, `self.${key}`)
      : { ...moved(inert, `forEach.in.${index}`, `self.${key}.value`), ...inertKey(index, key) };
    const item = { value: { self: { [key]: value } }, inert: marks, variant: variantOf(value) };
    const label = isList && (typeof member !== "object" || member === null) ? String(member) : index;
    elements.push({ name: await nameOf(step.name, scopeFor(item), label, index), item });
  }
  return elements;
}

function inertKey(text: string, item: string): Inert {
  return markInert(text, openings, ["self", item, "key"]);
}

async function nameOf(declared: string, scope: Scope, label: string, index: string): Promise<string> {
  if (!expressionsIn(declared).length) return `${declared}-${label}`;
  const { value, failures } = await evaluateAll({ value: declared, inert: {} }, "definition", scope);
  return interpolated(value) + (failures.size ? `-${index}` : "");
}
