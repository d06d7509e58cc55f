import { debug, DEPRECATION_LOG } from "../../domain/common/log.ts";
import { filterEntries, formatPath, mapValues, type Path } from "../../domain/common/values.ts";
import { evaluateAll, type Evaluated, referencesIn } from "../../domain/expressions/evaluate.ts";
import type { Reference } from "../../domain/expressions/references.ts";
import { type Inert, interpolated, markInert, openings } from "../../domain/expressions/template.ts";
import type { Definition } from "../../domain/models/definition.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { scopeOf, type ScopeOptions } from "./scope.ts";

export interface EvaluateOptions extends ScopeOptions {
  /** What `self` is, if not the definition itself. */
  self?: Definition;
  /** Puts off the expressions that it is true for. */
  withholds?(references: Reference[]): boolean;
}

/** Evaluates all but the run-time expressions. One that fails stays as written. */
export async function evaluateDefinition(
  workspace: Workspace,
  definition: Definition,
  options: EvaluateOptions = {},
): Promise<Evaluated<Definition>> {
  const { observer } = workspace;
  await warnOfDeprecated(workspace, definition);
  const scope = scopeOf(workspace, options.self ?? definition, options);
  const isArgument = ([top]: Path): boolean => top === "globalArguments" || top === "methods";
  const evaluated = await evaluateAll({ value: definition, inert: {} }, "definition", scope, {
    ...options,
    isArgument,
  });
  for (const [source, reason] of evaluated.failures) {
    debug(observer, `In ${definition.name}, \${{ ${source} }} stays as written: ${reason}`);
  }
  return withIdentity(evaluated, definition);
}

/** Once for each expression of a definition or a workflow. */
export async function warnOfDeprecated({ observer }: Workspace, file: object): Promise<void> {
  const old = (await referencesIn(file))
    .filter(({ path: [root, , part] }) => root === "model" && (part === "resource" || part === "file"));
  for (const [source, { path: [, model, part, , name = "NAME"] }] of new Map(old.map((use) => [use.source, use]))) {
    const text = `\${{ ${source} }}: model.M.${part} is deprecated; use data.latest("${model}", "${name}")`;
    observer.log({ level: "warning", category: DEPRECATION_LOG, text });
  }
}

/** Files and data hang on the type, the id and the name, so they are never computed; and tags stay text. */
export function withIdentity(evaluated: Evaluated<Definition>, { type, id, name }: Definition): Evaluated<Definition> {
  const tags = mapValues(evaluated.value.tags, interpolated);
  const asJson = filterEntries(tags, (key) => typeof evaluated.value.tags[key] === "object");
  const inert = markInert(asJson, openings, ["tags"], { ...evaluated.inert });
  return { ...evaluated, inert, value: { ...evaluated.value, type, id, name, tags } };
}

/** Each place where an expression reads an environment variable by name. */
export async function environmentUses(value: unknown, inert?: Inert): Promise<{ path: string; envVar: string }[]> {
  const uses = (await referencesIn(value, inert)).filter(({ path }) => path[0] === "env" && path.length > 1);
  const distinct = new Map(
    uses.map(({ at, path }) => [`${formatPath(at)} ${path[1]}`, { path: formatPath(at), envVar: path[1] }]),
  );
  return [...distinct.values()];
}
