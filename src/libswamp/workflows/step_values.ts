// The expressions of a step, evaluated when its turn comes.
import { SwampError } from "../../domain/common/errors.ts";
import { type Fields, filterEntries, formatPath, isFields, once } from "../../domain/common/values.ts";
import { compute } from "../../domain/expressions/compute.ts";
import { evaluateAll, expressionsIn, referencesIn, type Scope } from "../../domain/expressions/evaluate.ts";
import { loadCel } from "../../domain/expressions/load_cel.ts";
import {
  type Inert,
  interpolated,
  markInert,
  moved,
  openings,
  type Templated,
} from "../../domain/expressions/template.ts";
import { type Element, marksOf } from "../../domain/workflows/elements.ts";
import type { Step } from "../../domain/workflows/workflow.ts";
import { isInMapping } from "./first_pass.ts";

const LONGEST_VARIANT = 160;
const MOST_ELEMENTS = 50_000;

/** One element of a `forEach`, as `{ self: { ITEM: value } }`. */
export type Item = Templated<{ self: Fields }> & { variant: string };

/**
 * Evaluates all but `env` and `vault`; with `wholly`, those too.
 * @throws SwampError that names the expression which failed, and its place.
 */
export async function evaluated<T>(given: Templated<T>, scope: Scope, wholly = false): Promise<Templated<T>> {
  const result = await evaluateAll(given, "definition", scope, { isArgument: isInMapping });
  for (const [source, reason] of result.failures) {
    const path = expressionsIn(given.value, given.inert).find((found) => found.source === source)?.path ?? [];
    throw new SwampError("validation_failed", `Cannot evaluate \${{ ${source} }} in ${formatPath(path)}: ${reason}`);
  }
  return wholly ? await evaluateAll(result, "run", scope) : result;
}

/** A whole list or mapping from `env` has to be known now. One made from a secret would reach names and files in clear. */
async function withEnvironment<T>(given: Templated<T>, key: string, scope: Scope): Promise<Templated<T>> {
  const references = await referencesIn(given.value, given.inert);
  if (references.some(({ path, source }) => path[0] === "vault" || given.deferred?.includes(source))) {
    throw new SwampError(
      "validation_failed",
      `${key} as a whole cannot be made from a vault's secret or a sensitive field`,
      {
        hint: "Read each secret in an expression of its own, under the task's inputs.",
      },
    );
  }
  return await evaluateAll(given, "run", scope);
}

/** A task's `inputs` and `globalArgs`. */
export async function mappingsOf(given: Templated<Fields>, scope: Scope): Promise<Templated<Fields>> {
  const values = await evaluated(given, scope);
  for (const [key, text] of Object.entries(values.value)) {
    if (typeof text !== "string") continue;
    const whole = await withEnvironment({ ...values, value: { [key]: text } }, `task.${key}`, scope);
    Object.assign(values.value, whole.value);
    Object.assign(values.inert, whole.inert);
  }
  return values;
}

/** The expressions that are left in what a step hands on keep that step's variables, wherever they end up. */
export function scopeOfLeftovers(
  { value, inert }: Templated<unknown>,
  scope: Scope,
): (source: string) => Scope | undefined {
  const left = new Set(expressionsIn(value, inert).map(({ source }) => source));
  return (source) => left.has(source) ? scope : undefined;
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
    const { value, inert } = await scope(parsed.references, source);
    // An input may itself be a run-time expression, and it is its value that is asked about.
    const inputs = filterEntries(
      isFields(value.inputs) ? value.inputs : {},
      (name) => parsed.references.some(({ path: [root, key] }) => root === "inputs" && name === (key ?? name)),
    );
    const given = await evaluated({ value: { inputs }, inert }, scope, true);
    return (await compute(parsed, { value: { ...value, ...given.value }, inert: { ...inert, ...given.inert } }, true))
      .result;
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

type Repeated = Pick<Step, "name"> & Required<Pick<Step, "forEach">>;

/** The step's `forEach` with its list or map in the place of the expression. */
export async function withMembers(step: Repeated, scope: Scope): Promise<Templated<{ forEach: { in: object } }>> {
  const source: unknown = step.forEach.in;
  const given = { value: { forEach: { in: source } }, inert: {} };
  const first = await evaluated(given, scope);
  // Run-time expressions inside the elements wait for their method; one that is to give the list cannot.
  const { value, inert } = typeof first.value.forEach.in === "string"
    ? await withEnvironment(first, "forEach.in", scope)
    : first;
  const all = value.forEach.in;
  if (typeof all === "object" && all !== null) {
    const { length } = Array.isArray(all) ? all : Object.keys(all);
    if (length <= MOST_ELEMENTS) return { value: { forEach: { in: all } }, inert };
    const problem = `forEach.in of ${step.name} has ${length} elements, more than the limit of ${MOST_ELEMENTS}`;
    throw new SwampError("validation_failed", problem, { hint: "Give each step a batch of them." });
  }
  throw new SwampError(
    "validation_failed",
    `forEach.in of ${step.name} must give a list or a map, but ${source} gave ${JSON.stringify(all)}`,
  );
}

/** The elements of a step's `forEach`, in the order of its list or map. */
export async function elementsOf(
  step: Repeated,
  scopeFor: (item?: Item) => Scope,
): Promise<(Element & { item: Item })[]> {
  const key = step.forEach.item;
  const { value: { forEach: { in: all } }, inert } = await withMembers(step, scopeFor());
  const elements: (Element & { item: Item })[] = [];
  const identities = once(() => marksOf(Object.values(all)));
  for (const [index, member] of Object.entries(all)) {
    const isList = Array.isArray(all);
    const value = isList ? member : { key: index, value: member };
    const marks = isList
      ? moved(inert, `forEach.in[${index}]`, `self.${key}`)
      : { ...moved(inert, `forEach.in.${index}`, `self.${key}.value`), ...inertKey(index, key) };
    const item = {
      value: { self: { [key]: value } },
      inert: marks,
      variant: shortened(variantOf(value), elements.length),
    };
    const label = isList && (typeof member !== "object" || member === null) ? String(member) : undefined;
    const [name, byIndex] = await nameOf(step.name, scopeFor(item), label, index);
    elements.push({ name, item, marks: isList && byIndex ? (await identities())[elements.length] : undefined });
  }
  return elements;
}

/** The variant goes into the names of reports' folders, which a file system limits to 255 bytes. */
function shortened(variant: string, index: number): string {
  if (variant.length * 3 <= LONGEST_VARIANT) return variant;
  const { read } = new TextEncoder().encodeInto(variant, new Uint8Array(LONGEST_VARIANT));
  return read === variant.length ? variant : `${variant.slice(0, read)}-${index}`;
}

function inertKey(text: string, item: string): Inert {
  return markInert(text, openings, ["self", item, "key"]);
}

/** An element's name, and whether that ends in its index. */
async function nameOf(
  declared: string,
  scope: Scope,
  label: string | undefined,
  index: string,
): Promise<[string, boolean]> {
  if (!expressionsIn(declared).length) return [`${declared}-${label ?? index}`, label === undefined];
  const { value, failures } = await evaluateAll({ value: declared, inert: {} }, "definition", scope);
  return [interpolated(value) + (failures.size ? `-${index}` : ""), failures.size > 0];
}
