// From a stored definition to the arguments of one run. What fails here leaves no record of a run.
import { SwampError } from "../../domain/common/errors.ts";
import { warn } from "../../domain/common/log.ts";
import { listed } from "../../domain/common/text.ts";
import {
  canonicalJson,
  type Fields,
  filterEntries,
  formatPath,
  mapValues,
  own,
  type Path,
} from "../../domain/common/values.ts";
import type { Tags } from "../../domain/data/metadata.ts";
import { evaluateAll, expressionsIn } from "../../domain/expressions/evaluate.ts";
import { type Inert, interpolated } from "../../domain/expressions/template.ts";
import { assertMethodTakes, routeInputs } from "../../domain/models/arguments.ts";
import { type Definition, storedArguments } from "../../domain/models/definition.ts";
import type { StoredDefinition } from "../../domain/models/definition_store.ts";
import { inputsSchema, mentionsInput, resolveInputs } from "../../domain/models/inputs.ts";
import { type MethodInfo, methodOf, type ModelType } from "../../domain/models/model_type.ts";
import { assertNoLiteralSecrets, collectSecrets } from "../../domain/models/sensitive.ts";
import { SHELL_TYPE } from "../../domain/models/shell.ts";
import { isBehind } from "../../domain/models/type_version.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { environmentUses } from "../expressions/evaluate_definition.ts";
import { scopeOf } from "../expressions/scope.ts";
import { requireType } from "../lookup/find_type.ts";
import { completed, evaluateAndSave, lastEvaluated, sensitiveInputs } from "./evaluate_for_run.ts";
import type { Arguments, RunRequest } from "./request.ts";
import { inertFromCode } from "./from_code.ts";
import { scriptWithSecrets, type SecretScript } from "./script_secrets.ts";

export interface Prepared {
  type: ModelType;
  method: MethodInfo;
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

const DRIVERS = ["raw"];

/** With `byCode`, the inputs come from another method: they may name global arguments, and their text is inert. */
export async function prepare(
  workspace: Workspace,
  stored: StoredDefinition,
  request: RunRequest,
  byCode: boolean,
): Promise<Prepared> {
  const type = await requireType(workspace.catalog, stored.definition.type);
  const method = methodOf(type.description, request.method);
  assertKnownDriver(request.driver ?? stored.definition.driver ?? workspace.config.defaultDriver);

  const given = request.inputs ?? {};
  const isDeclared = (name: string): boolean => Object.hasOwn(inputsSchema(stored.definition.inputs).properties, name);
  const declared = filterEntries(given, isDeclared);
  const undeclared = filterEntries(given, (name) => !isDeclared(name));
  const direct = typeof request.model !== "string";
  const { own: overrides, globals } = direct || byCode
    ? routeInputs(type.description, method, undeclared)
    : { own: undeclared, globals: {} };

  const { redactor } = workspace;
  const collect = (values: Arguments): void => {
    collectSecrets(redactor, values.globalArguments, type.description.globalArguments);
    collectSecrets(redactor, { ...values.globalArguments, ...values.arguments }, method.arguments);
  };
  const marks = byCode ? inertFromCode(redactor, type.description, given, globals) : {};
  collect({ globalArguments: globals, arguments: overrides });

  const upgraded = await upgrade(type, stored.definition);
  const source = byCode ? upgraded : replaceGlobals(upgraded, globals);
  // A file under models/ is the user's: only an upgrade changes it.
  const next = stored.autoCreated ? source : upgraded;
  if (next !== stored.definition) assertNoLiteralSecrets(next.globalArguments, type.description.globalArguments);
  const withheld = await sensitiveInputs(workspace, type.description, source, given, method, {
    ...globals,
    ...overrides,
  });
  const isNeeded = (name: string): boolean =>
    !request.lastEvaluated && mentionsInput(storedArguments(source, method.name), name);
  const fresh = resolveInputs(source.inputs, given, isNeeded);
  const copy = request.lastEvaluated ? lastEvaluated(workspace, source) : undefined;
  const inputs = { inputs: { ...fresh, ...copy?.inputs }, inert: copy?.inert ?? marks };
  const evaluated = copy
    ? await completed(workspace, { ...copy, value: await upgrade(type, copy.value) }, source, inputs)
    : await evaluateAndSave(workspace, type.description, source, inputs, withheld);
  for (const [expression, reason] of copy ? evaluated.failures : []) {
    warn(
      workspace.observer,
      `\${{ ${expression} }} is sensitive, so it was not saved; give its input again (${reason})`,
    );
  }
  assertMethodTakes(type.description, method, overrides);
  if (next !== stored.definition) {
    await workspace.definitions.update(stored, {
      typeVersion: next.typeVersion,
      globalArguments: next.globalArguments,
    });
  }

  const definition = evaluated.value;
  const overlay = { globalArguments: byCode ? globals : {}, arguments: overrides };
  const shown = {
    globalArguments: { ...definition.globalArguments, ...overlay.globalArguments },
    arguments: { ...storedArguments(definition, method.name), ...overrides },
  };
  const inert = {
    ...rebased(evaluated.inert, "globalArguments", "globalArguments", overlay.globalArguments),
    ...rebased(evaluated.inert, formatPath(["methods", method.name, "arguments"]), "arguments", overrides),
    ...rebased(evaluated.inert, "tags", "tags", {}),
    ...rebased(marks, "inputs", "globalArguments", { ...declared, ...overrides }),
    ...rebased(marks, "inputs", "arguments", { ...declared, ...globals }),
  };
  const variables = [...new Set((await environmentUses(definition, evaluated.inert)).map(({ envVar }) => envVar))];
  if (variables.length) warn(workspace.observer, `${definition.name} depends on the environment: ${listed(variables)}`);

  const scope = scopeOf(workspace, source, inputs);
  const pending = { value: { ...shown, tags: definition.tags }, inert, deferred: evaluated.deferred };
  const resolved = await evaluateAll(pending, "run", scope);
  collect(resolved.value);
  const isShell = definition.type === SHELL_TYPE && method.name === "execute";
  const unresolved = expressionsIn(resolved.value, resolved.inert).filter(({ path }) => path[0] === "globalArguments")
    .map(({ path, source }) => {
      const reason = evaluated.failures.get(source);
      return [path[1], `\${{ ${source} }}${reason ? ` (${reason})` : ""}`];
    });
  return {
    type,
    method,
    source,
    definition,
    shown,
    resolved: resolved.value,
    tags: mapValues(resolved.value.tags, interpolated),
    script: isShell ? await scriptWithSecrets(pending, scope) : undefined,
    unresolved: Object.fromEntries(unresolved),
  };
}

function assertKnownDriver(driver = DRIVERS[0]): void {
  if (DRIVERS.includes(driver)) return;
  throw new SwampError("validation_failed", `Unknown driver "${driver}". Known: ${listed(DRIVERS)}`, {
    hint: "To run the method in this process, add --driver raw.",
  });
}

/** Upgrades come before evaluation, so that expressions stay expressions in the file. */
async function upgrade(type: ModelType, definition: Definition): Promise<Definition> {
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

/** The marks below one path, moved below another, less those of the keys that have been replaced. */
function rebased(inert: Inert, from: string, to: string, replaced: Fields): Inert {
  const isBelow = (path: string, key: string): boolean =>
    path === key || path.startsWith(`${key}.`) || path.startsWith(`${key}[`);
  const kept = Object.entries(inert)
    .filter(([path]) => isBelow(path, from) && !Object.keys(replaced).some((key) => isBelow(path, `${from}.${key}`)));
  return Object.fromEntries(kept.map(([path, offsets]) => [to + path.slice(from.length), offsets]));
}
