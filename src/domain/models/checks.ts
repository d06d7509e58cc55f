import { messageOf } from "../common/errors.ts";
import { listed } from "../common/text.ts";
import { isFields } from "../common/values.ts";
import type { CheckContext } from "./context.ts";
import type { Definition } from "./definition.ts";
import type { CheckInfo, ModelType, TypeDescription } from "./model_type.ts";

/** The flags that skip pre-flight checks, or reports. */
export interface SkipFlags {
  all?: boolean;
  names?: string[];
  labels?: string[];
}

export function isSkipped({ name, labels }: { name: string; labels: string[] }, skip: SkipFlags = {}): boolean {
  return Boolean(skip.all || skip.names?.includes(name) || labels.some((label) => skip.labels?.includes(label)));
}

/** The checks that the definition leaves in force for a method, or for any method. */
export function applicableChecks(type: TypeDescription, definition: Definition, method?: string): CheckInfo[] {
  return type.checks.filter(({ name, appliesTo }) =>
    !definition.checks?.skip?.includes(name) && (method === undefined || !appliesTo || appliesTo.includes(method))
  );
}

/** The checks to run before a mutating method. The flags cannot skip one that the definition requires. */
export function selectChecks(
  type: TypeDescription,
  definition: Definition,
  method: string,
  skip?: SkipFlags,
): CheckInfo[] {
  return applicableChecks(type, definition, method)
    .filter((check) => definition.checks?.require?.includes(check.name) || !isSkipped(check, skip));
}

/** Runs one check, and gives its errors: none if it passed. */
export async function runCheck(type: ModelType, name: string, context: CheckContext): Promise<string[]> {
  try {
    const result = await type.check(name, context);
    if (!isFields(result) || typeof result.pass !== "boolean") return ['its result has no boolean "pass"'];
    if (result.pass) return [];
    const errors = [result.errors ?? []].flat().map(messageOf);
    return errors.length ? errors : ["it failed without giving a reason"];
  } catch (error) {
    return [messageOf(error)];
  }
}

/** What is wrong with the definition's choice of checks, and with the checks' own `appliesTo`. */
export function selectionProblems(type: TypeDescription, { checks }: Definition): string[] {
  const { require = [], skip = [] } = checks ?? {};
  const known = type.checks.map(({ name }) => name);
  return [
    ...[...new Set([...require, ...skip])].filter((name) => !known.includes(name))
      .map((name) => `"${name}" is no check of ${type.type} (its checks: ${listed(known)})`),
    ...require.filter((name) => skip.includes(name)).map((name) => `"${name}" is both required and skipped`),
    ...type.checks.flatMap(({ name, appliesTo }) => {
      if (appliesTo?.length === 0) return [`"${name}" has an empty appliesTo, so it never runs`];
      return (appliesTo ?? []).filter((method) => !Object.hasOwn(type.methods, method))
        .map((method) => `"${name}" applies to "${method}", which is no method`);
    }),
  ];
}
