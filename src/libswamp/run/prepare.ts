// From a stored definition to the arguments of one run. What fails here leaves no record of a run.
import { warn } from "../../domain/common/log.ts";
import { listed } from "../../domain/common/text.ts";
import { canonicalJson, type Fields, mapValues, own } from "../../domain/common/values.ts";
import type { Tags } from "../../domain/data/metadata.ts";
import { evaluateAll, expressionsIn, type Scope } from "../../domain/expressions/evaluate.ts";
import { type Inert, interpolated, isAmong, rebased, type Templated } from "../../domain/expressions/template.ts";
import { assertMethodTakes } from "../../domain/models/arguments.ts";
import { type Definition, storedArguments } from "../../domain/models/definition.ts";
import type { StoredDefinition } from "../../domain/models/definition_store.ts";
import { type MethodInfo, methodOf, type ModelType } from "../../domain/models/model_type.ts";
import { assertNoLiteralSecrets, collectSecrets } from "../../domain/models/sensitive.ts";
import { SHELL_TYPE } from "../../domain/models/shell.ts";
import { isBehind } from "../../domain/models/type_version.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import type { OpenDriver } from "../drivers/open_driver.ts";
import { environmentUses } from "../expressions/evaluate_definition.ts";
import { requireType } from "../lookup/find_type.ts";
import { evaluateAndSave, lastEvaluated, sensitiveInputs } from "./evaluate_for_run.ts";
import type { Arguments, RunRequest } from "./request.ts";
import { inertFromCode } from "./from_code.ts";
import { inputsFor, sortInputs } from "./given.ts";
import { scriptWithSecrets, type SecretScript } from "./script_secrets.ts";

export interface Prepared {
  type: ModelType;
  method: MethodInfo;
  driver: OpenDriver;
  /** As written. */
  source: Definition;
  /** Evaluated. */
  definition: Definition;
  /** With run-time expressions still as text: what results and reports show. */
  shown: Arguments;
  /** What the method gets. */
  resolved: Arguments;
  /** The definition's, with their run-time expressions resolved. */
  tags: Tags;
  /** For a shell script that uses secrets: what runs in its place. */
  script?: SecretScript;
  /** For each global argument that still holds an expression: that expression, and why. */
  unresolved: Record<string, string>;
}

/** With `byCode`, the inputs come from another method: they may name global arguments, and their text is inert. */
export async function prepare(
  workspace: Workspace,
  stored: StoredDefinition,
  request: RunRequest,
  { byCode, driver }: { byCode: boolean; driver: OpenDriver },
): Promise<Prepared> {
  const type = await (driver.type?.() ?? requireType(workspace.catalog, stored.definition.type));
  const method = methodOf(type.description, request.method);
  driver.admit?.(type, method);

  const { inputs: given = {}, step } = request;
  await step?.validate(stored.definition, type.description, workspace.catalog);
  const { own: overrides, globals } = sortInputs(type.description, method, request, {
    declared: stored.definition.inputs,
    byCode,
  });
  const marks = byCode ? inertFromCode(workspace.redactor, type.description, given, globals) : step?.inert ?? {};
  collectAll(workspace, type, method, { globalArguments: globals, arguments: overrides });

  const upgraded = await upgrade(type, stored.definition);
  const withGlobals = (definition: Definition): Definition => byCode ? definition : replaceGlobals(definition, globals);
  const source = withGlobals(upgraded);
  // A file under models/ is the user's: only an upgrade changes it, and globals given for one run reach no copy of it.
  const next = stored.autoCreated ? source : upgraded;
  if (next !== stored.definition) assertNoLiteralSecrets(next.globalArguments, type.description.globalArguments);
  const withheld = await sensitiveInputs(workspace, type.description, method, source, {
    ...step?.workflowInputs.value.inputs,
    ...given,
  });
  const inputs = inputsFor(source, request, marks);
  const { evaluated, scope: ownScope } = request.lastEvaluated
    ? await lastEvaluated(workspace, source, inputs, async (saved) => withGlobals(await upgrade(type, saved)))
    : await evaluateAndSave(workspace, type.description, source, inputs, { withheld, save: next === source });
  assertMethodTakes(type.description, method, overrides);
  const { typeVersion, globalArguments } = next;
  if (next !== stored.definition) await workspace.definitions.update(stored, { typeVersion, globalArguments });

  const definition = evaluated.value;
  const variables = [...new Set((await environmentUses(definition, evaluated.inert)).map(({ envVar }) => envVar))];
  if (variables.length) warn(workspace.observer, `${definition.name} depends on the environment: ${listed(variables)}`);

  const scope: Scope = (references, text) => (step?.scopeFor?.(text) ?? ownScope)(references, text);
  const deferred = step?.deferred ? [...evaluated.deferred ?? [], ...step.deferred] : evaluated.deferred;
  const pending = overlaid({ ...evaluated, deferred }, method, {
    globalArguments: byCode ? globals : {},
    arguments: overrides,
  }, marks);
  const onSecret = (value: unknown): void => workspace.redactor.withhold(value);
  const { value: resolved, inert } = await evaluateAll(pending, "run", scope, { onSecret });
  collectAll(workspace, type, method, resolved);
  const unresolved = expressionsIn(resolved, inert).filter(({ path }) => path[0] === "globalArguments")
    .map(({ path, source }) => {
      const reason = evaluated.failures.get(source);
      return [path[1], `\${{ ${source} }}${reason ? ` (${reason})` : ""}`];
    });
  const isScript = definition.type === SHELL_TYPE && method.name === "execute" && !driver.takesPlainSecrets?.(method);
  return {
    type,
    method,
    driver,
    source,
    definition,
    shown: pending.value,
    resolved,
    tags: mapValues(resolved.tags, interpolated),
    script: isScript ? await scriptWithSecrets(pending, scope) : undefined,
    unresolved: Object.fromEntries(unresolved),
  };
}

function collectAll({ redactor }: Workspace, type: ModelType, method: MethodInfo, values: Arguments): void {
  collectSecrets(redactor, values.globalArguments, type.description.globalArguments);
  collectSecrets(redactor, { ...values.globalArguments, ...values.arguments }, method.arguments);
}

/** What one method sees of the definition, with the given arguments laid over it. `marks` are those of the inputs. */
function overlaid(
  { value: definition, inert, deferred }: Templated<Definition>,
  { name }: MethodInfo,
  given: Arguments,
  marks: Inert,
): Templated<Arguments & { tags: Tags }> {
  const part = (key: keyof Arguments, from: string): Inert => ({
    ...rebased(inert, from, key, (path) => !isAmong(path, given[key])),
    ...rebased(marks, "inputs", key, (path) => isAmong(path, given[key])),
  });
  return {
    value: {
      globalArguments: { ...definition.globalArguments, ...given.globalArguments },
      arguments: { ...storedArguments(definition, name), ...given.arguments },
      tags: definition.tags,
    },
    inert: {
      ...part("globalArguments", "globalArguments"),
      ...part("arguments", `methods.${name}.arguments`),
      ...rebased(inert, "tags", "tags"),
    },
    deferred,
  };
}

/** Upgrades come before evaluation, so that expressions stay expressions in the file. */
export async function upgrade(type: ModelType, definition: Definition): Promise<Definition> {
  const { version, hasUpgrades } = type.description;
  if (!hasUpgrades || !isBehind(definition.typeVersion, version)) return definition;
  return {
    ...definition,
    typeVersion: version,
    globalArguments: await type.upgrade(definition.typeVersion, definition.globalArguments),
  };
}

/** Global arguments given to a direct run replace the stored set, unless they say nothing new. */
function replaceGlobals(definition: Definition, globals: Fields): Definition {
  const same = Object.entries(globals).every(([key, value]) =>
    canonicalJson(value) === canonicalJson(own(definition.globalArguments, key))
  );
  return same ? definition : { ...definition, globalArguments: globals };
}
