import { defined, type Fields, memoize } from "../../domain/common/values.ts";
import { contentPath, dataOwner, latestVersions } from "../../domain/data/data_store.ts";
import { toRecord } from "../../domain/data/records.ts";
import type { Scope } from "../../domain/expressions/evaluate.ts";
import { loadCel } from "../../domain/expressions/load_cel.ts";
import { queryData } from "../../domain/expressions/query.ts";
import type { Reference } from "../../domain/expressions/references.ts";
import type { Inert, Templated } from "../../domain/expressions/template.ts";
import type { Definition } from "../../domain/models/definition.ts";
import type { Output } from "../../domain/models/output.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { dataFunctions, fileFunctions } from "./data_functions.ts";

const CONNECTED_WORKERS =
  'modelType == "swamp/worker" && name == "state-main" && attributes.?status.orValue("") != "disconnected"';

export interface ScopeOptions {
  /** Absent outside a run, so that expressions that need inputs stay as they are. */
  inputs?: Fields;
  /** The marks of the inputs, by path from `inputs` on. */
  inert?: Inert;
  /** What a workflow adds: `run`, and under `self` the element of a `forEach`. */
  variables?: Templated<Fields & { self?: Fields }>;
  /** Definitions that have been evaluated already, by id. */
  evaluated?: Map<string, Templated<Definition>>;
}

/** The variables of a definition's or a workflow's expressions. Only what an expression refers to is fetched, and a secret only once. */
export function scopeOf(workspace: Workspace, self: Definition | undefined, options: ScopeOptions = {}): Scope {
  const find = memoize((nameOrId: string) => {
    const stored = workspace.definitions.find(nameOrId)?.definition;
    return stored && (options.evaluated?.get(stored.id) ?? { value: stored, inert: {} });
  });
  const lookUp = (nameOrId: string): Definition | undefined => find(nameOrId)?.value;
  const secrets = memoize((vault: string) =>
    memoize((key: string) => workspace.vaults.get(vault, key, "expression:vault-resolve"))
  );
  return async (references) => {
    const { Functions } = await loadCel();
    const uses = (root: string): Reference[] => references.filter(({ path }) => path[0] === root);
    const model = await modelVariable(workspace, uses("model"), lookUp);
    const marks = Object.keys(model).flatMap((name) =>
      Object.entries(find(name)?.inert ?? {})
        .flatMap(([path, offsets]) => ["input", "definition"].map((part) => [`model.${name}.${part}.${path}`, offsets]))
    );
    const value = {
      inputs: options.inputs,
      ...options.variables?.value,
      self: { ...self && summaryOf(self), ...options.variables?.value.self },
      env: uses("env").length ? workspace.env() : undefined,
      model,
      data: new Functions(dataFunctions(workspace.data, lookUp)),
      file: new Functions(fileFunctions(workspace.data, lookUp)),
      vault: new Functions({ get: (vault: string, key: string) => secrets(vault)(key) }),
      workers: new Functions({
        connected: () => queryData(workspace.data, CONNECTED_WORKERS, undefined, { ownOnly: true }),
      }),
    };
    return { value, inert: { ...options.inert, ...options.variables?.inert, ...Object.fromEntries(marks) } };
  };
}

export function summaryOf({ id, name, version, tags, globalArguments }: Definition): Fields {
  return { id, name, version, tags, globalArguments };
}

function executionOf({ id, methodName, status, startedAt, completedAt, durationMs, error }: Output): Fields {
  return defined({ id, methodName, status, startedAt, completedAt, durationMs, error });
}

async function modelVariable(
  { definitions, data, outputs }: Workspace,
  references: Reference[],
  lookUp: (nameOrId: string) => Definition | undefined,
): Promise<Fields> {
  const computed = references.some(({ path }) => path.length < 2);
  const names = computed
    ? definitions.scan().found.flatMap(({ definition }) => [definition.name, definition.id])
    : references.map(({ path }) => path[1]);
  const models: Fields = {};
  for (const name of new Set(names)) {
    const model = lookUp(name);
    if (!model) continue;
    const resource: Record<string, Fields> = Object.create(null);
    const file: Record<string, Fields> = Object.create(null);
    const needsData = references.some(({ path }) =>
      (path[1] ?? name) === name && !["input", "definition"].includes(path[2])
    );
    const owner = needsData ? dataOwner(data, model) : model;
    for (const found of needsData ? latestVersions(data, owner) : []) {
      const { id, name, version, createdAt, size, contentType, tags: { type, specName = found.name } } = found;
      if (type === "resource") {
        (resource[specName] ??= {})[name] = await toRecord(data, owner, found);
      }
      if (type !== "file") continue;
      const path = contentPath(data, owner, name, version);
      (file[specName] ??= {})[name] = { id, version, createdAt, path, size: size ?? 0, contentType };
    }
    const [last] = references.some(({ path }) => path[2] === "execution") ? outputs.list({ model }) : [];
    const input = summaryOf(model);
    models[name] = {
      input,
      definition: { ...input, inputs: model.inputs ?? {} },
      resource: { ...resource },
      file: { ...file },
      ...last && { execution: executionOf(last.output) },
    };
  }
  return models;
}
