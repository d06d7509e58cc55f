import { debug } from "../../domain/common/log.ts";
import { formatPath, mapValues } from "../../domain/common/values.ts";
import { evaluateAll, type Evaluated, type Inert, referencesIn } from "../../domain/expressions/evaluate.ts";
import { interpolated } from "../../domain/expressions/template.ts";
import type { Definition } from "../../domain/models/definition.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { scopeOf, type ScopeOptions } from "./scope.ts";

/** Evaluates all but the run-time expressions. One that fails stays as written. */
export async function evaluateDefinition(
  workspace: Workspace,
  definition: Definition,
  options?: ScopeOptions,
): Promise<Evaluated<Definition>> {
  const evaluated = await evaluateAll(
    { value: definition, inert: {} },
    "definition",
    scopeOf(workspace, definition, options),
  );
  for (const [source, reason] of evaluated.failures) {
    debug(workspace.observer, `In ${definition.name}, \${{ ${source} }} stays as written: ${reason}`);
  }
  // Files and data hang on these three, so they are never computed; and tags stay text.
  const { type, id, name } = definition;
  return {
    ...evaluated,
    value: { ...evaluated.value, type, id, name, tags: mapValues(evaluated.value.tags, interpolated) },
  };
}

/** Each place where an expression reads an environment variable by name. */
export async function environmentUses(value: unknown, inert?: Inert): Promise<{ path: string; envVar: string }[]> {
  const uses = (await referencesIn(value, inert)).filter(({ path }) => path[0] === "env" && path.length > 1);
  const distinct = new Map(
    uses.map(({ at, path }) => [`${formatPath(at)} ${path[1]}`, { path: formatPath(at), envVar: path[1] }]),
  );
  return [...distinct.values()];
}
