// From a stored definition to the arguments of one run. What fails here leaves no record of a run.
import { SwampError } from "../../domain/common/errors.ts";
import { warn } from "../../domain/common/log.ts";
import { listed } from "../../domain/common/text.ts";
import { canonicalJson, type Fields, filterEntries, formatPath, own } from "../../domain/common/values.ts";
import {
  evaluateAll,
  type Evaluated,
  expressionsIn,
  type Inert,
  inertText,
} from "../../domain/expressions/evaluate.ts";
import { assertMethodTakes, routeInputs } from "../../domain/models/arguments.ts";
import { type Definition, storedArguments } from "../../domain/models/definition.ts";
import type { StoredDefinition } from "../../domain/models/definition_store.ts";
import { inputsSchema, mentionsInput, resolveInputs } from "../../domain/models/inputs.ts";
import { type MethodInfo, methodOf, type ModelType } from "../../domain/models/model_type.ts";
import { assertNoLiteralSecrets } from "../../domain/models/sensitive.ts";
import { isBehind } from "../../domain/models/type_version.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { environmentUses, evaluateDefinition } from "../expressions/evaluate_definition.ts";
import { scopeOf } from "../expressions/scope.ts";
import { requireType } from "../lookup/find_type.ts";
import type { RunRequest } from "./request.ts";

export interface Arguments {
  globalArguments: Fields;
  arguments: Fields;
}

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
  const undeclared = filterEntries(given, (name) => !isDeclared(name));
  const direct = typeof request.model !== "string";
  const { own: overrides, globals } = direct || byCode
    ? routeInputs(type.description, method, undeclared)
    : { own: undeclared, globals: {} };

  const upgraded = await upgrade(type, stored.definition);
  const source = byCode ? upgraded : replaceGlobals(upgraded, globals);
  const isNeeded = (name: string): boolean =>
    !request.lastEvaluated && mentionsInput(storedArguments(source, method.name), name);
  const inputs = resolveInputs(source.inputs, given, isNeeded);
  const evaluated = request.lastEvaluated
    ? await lastEvaluated(workspace, type, source)
    : await evaluateDefinition(workspace, source, { inputs });
  if (!request.lastEvaluated) workspace.definitions.saveEvaluated(evaluated);
  assertMethodTakes(type.description, method, overrides);
  // A file under models/ is the user's: only an upgrade changes it.
  await saveChanges(workspace, type, stored, stored.autoCreated ? source : upgraded);

  const definition = evaluated.value;
  const overlay = { globalArguments: byCode ? globals : {}, arguments: overrides };
  const shown = {
    globalArguments: { ...definition.globalArguments, ...overlay.globalArguments },
    arguments: { ...storedArguments(definition, method.name), ...overrides },
  };
  const inert = {
    ...rebased(evaluated.inert, "globalArguments", "globalArguments", overlay.globalArguments),
    ...rebased(evaluated.inert, formatPath(["methods", method.name, "arguments"]), "arguments", overrides),
    ...byCode ? inertText(overlay, []) : {},
  };
  const variables = [...new Set((await environmentUses(definition, evaluated.inert)).map(({ envVar }) => envVar))];
  if (variables.length) warn(workspace.observer, `${definition.name} depends on the environment: ${listed(variables)}`);

  const resolved = await evaluateAll({ value: shown, inert }, "run", scopeOf(workspace, source, { inputs }));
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

async function saveChanges(
  workspace: Workspace,
  type: ModelType,
  stored: StoredDefinition,
  next: Definition,
): Promise<void> {
  if (next === stored.definition) return;
  assertNoLiteralSecrets(next.globalArguments, type.description.globalArguments);
  await workspace.definitions.update(stored, { typeVersion: next.typeVersion, globalArguments: next.globalArguments });
}

async function lastEvaluated(
  workspace: Workspace,
  type: ModelType,
  definition: Definition,
): Promise<Evaluated<Definition>> {
  const saved = workspace.definitions.loadEvaluated(definition);
  if (saved) return { value: await upgrade(type, saved.value), inert: saved.inert, failures: new Map() };
  throw new SwampError("no_evaluated_definition", `The model ${definition.name} has no evaluated definition yet`, {
    hint: "Run it without --last-evaluated, or use swamp model evaluate first.",
  });
}

/** The marks below one path, moved below another, less those of the keys that have been replaced. */
function rebased(inert: Inert, from: string, to: string, replaced: Fields): Inert {
  const isBelow = (path: string, key: string): boolean =>
    path === key || path.startsWith(`${key}.`) || path.startsWith(`${key}[`);
  const kept = Object.entries(inert)
    .filter(([path]) => isBelow(path, from) && !Object.keys(replaced).some((key) => isBelow(path, `${from}.${key}`)));
  return Object.fromEntries(kept.map(([path, offsets]) => [to + path.slice(from.length), offsets]));
}
