// How the conformance checks fail. They throw plain errors, so they work under any test runner.
import { showValue } from "../domain/common/errors.ts";
import { itemized } from "../domain/common/text.ts";
import { canonicalJson } from "../domain/common/values.ts";
import { problemsWith } from "../domain/extensions/export_schemas.ts";
import type { JsonSchema } from "../domain/schemas/json_schema.ts";

export function expectNoProblems(what: string, problems: string[]): void {
  if (problems.length) throw new Error(itemized(`${what} does not conform`, problems));
}

export function expectShape(what: string, value: unknown, schema: JsonSchema): void {
  expectNoProblems(what, problemsWith(schema, value ?? null));
}

/** Members may be inherited: providers are often instances of a class. */
export function expectMethods<T extends object>(what: string, object: T, names: readonly (keyof T & string)[]): void {
  expectNoProblems(
    what,
    names.filter((name) => typeof object?.[name] !== "function").map((name) => `it lacks ${name}()`),
  );
}

export function expectEqual(what: string, actual: unknown, expected: unknown): void {
  if (actual !== undefined && canonicalJson(actual) === canonicalJson(expected)) return;
  throw new Error(`${what} must be ${showValue(expected)}, but is ${showValue(actual)}`);
}

export async function expectRejection(what: string, work: () => Promise<unknown>): Promise<void> {
  const [outcome] = await Promise.allSettled([Promise.try(work)]);
  if (outcome.status === "fulfilled") throw new Error(`${what} must reject, but gives ${showValue(outcome.value)}`);
}
