// The value of one expression, and which of the `${{ }}` in that value may still be evaluated.
import { type Fields, formatPath, isFields, mapStringsAsync, own, type Path, stringsIn } from "../common/values.ts";
import { vaultReference } from "../vaults/vault_service.ts";
import type { Expression, Functions } from "./cel.ts";
import { loadCel } from "./load_cel.ts";
import { isInspected, type Reference, SELECTED } from "./references.ts";
import { openings, slotsOf, type Templated } from "./template.ts";

export interface Computed {
  result: unknown;
  /** The offsets at which a `${{` in a string of the result opens nothing. */
  inertIn(text: string): number[];
}

/** What is thrown by an expression that computes on a secret or the environment, when it may not read those yet. */
export class NeedsSecret extends Error {}

/**
 * An expression in a result counts only if it is one that somebody wrote, in an input or a definition, or a sensitive
 * field's reference. So nothing that is fetched can become one, however it is cut up and joined.
 */
export async function compute(expression: Expression, variables: Templated<Fields>, late: boolean): Promise<Computed> {
  const { Functions } = await loadCel();
  const written = new Set<string>();
  const fetched = new Set<string>();
  const given = { ...variables.value };
  const watch = (name: string, see: (value: unknown) => unknown): void => {
    if (given[name] instanceof Functions) given[name] = given[name].through(see);
  };
  const seeText = (value: unknown): unknown => {
    if (typeof value === "string" && value.includes("${{")) fetched.add(value);
    return value;
  };
  let readSecret = false;
  const seeRecords = (value: unknown): unknown =>
    !JSON.stringify(value ?? null).includes("${{") ? value : mapStringsAsync(value, async (text, path) => {
      const reference = vaultReference(text);
      if (!reference) return seeText(text);
      if (path.at(-1) === "content" && !path.includes("attributes")) return text;
      written.add(text);
      if (!isInspected(expression.inspected, path.findLast((key) => typeof key === "string") ?? SELECTED)) return text;
      readSecret = true;
      return late ? await (given.vault as Functions).call("get", [reference.vault, reference.key]) : text;
    });

  for (const name of ["vault", "file"]) watch(name, seeText);
  for (const name of ["data", "workers"]) watch(name, seeRecords);
  for (const { text, path } of readBy(expression.references, given)) {
    const live = path[0] === "env" ? [] : slotsOf(text, own(variables.inert, formatPath(path)));
    for (const { start, end } of slotsOf(text)) {
      (live.some((slot) => slot.start === start) ? written : fetched).add(text.slice(start, end));
    }
  }
  if (isFields(given.model)) {
    const models = Object.entries(given.model as Record<string, Fields>)
      .map(async ([name, model]) => [name, { ...model, resource: await seeRecords(model.resource) }]);
    given.model = Object.fromEntries(await Promise.all(models));
  }

  const result = await expression.evaluate(given).finally(() => {
    if (readSecret && !late) throw new NeedsSecret();
  });
  const unmistakable = [...written].filter((slot) => !fetched.values().some((text) => text.includes(slot)));
  return {
    result,
    inertIn: (text) =>
      written.has(text) && !fetched.has(text)
        ? []
        : openings(text).filter((at) => fetched.has(text) || !unmistakable.some((slot) => text.startsWith(slot, at))),
  };
}

/** The strings with a `${{` that the references lead to, other than those of stored data. */
export function readBy(references: Reference[], variables: Fields): { text: string; path: Path }[] {
  return references.flatMap(({ path: base }) => {
    const value = base.reduce((inner: unknown, key) => isFields(inner) ? own(inner, key) : undefined, variables);
    return stringsIn(value).map(({ text, path }) => ({ text, path: [...base, ...path] }));
  }).filter(({ text, path: [root, , part] }) =>
    text.includes("${{") && (root !== "model" || part === "input" || part === "definition")
  );
}
