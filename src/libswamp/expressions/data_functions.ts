// The functions of the `data` and `file` namespaces. A model that does not exist simply has no data.
import { readTextContent } from "../../domain/data/content.ts";
import { dataOwner, type DataStore, findVersion, latestVersions } from "../../domain/data/data_store.ts";
import type { ModelRef } from "../../domain/data/metadata.ts";
import { type DataRecord, taggedRecords, toRecord } from "../../domain/data/records.ts";
import { queryData } from "../../domain/expressions/query.ts";

type LookUp = (nameOrId: string) => (ModelRef & { name: string }) | undefined;
type Members = Record<string, (...args: never[]) => unknown>;

export function dataFunctions(store: DataStore, lookUp: LookUp): Members {
  const record = async (modelName: string, name: string, version?: number): Promise<DataRecord | null> => {
    let model: ModelRef | undefined;
    const own = model = lookUp(modelName);
    let found = own && findVersion(store, own, name, version);
    if (own && !found && version === undefined) found = findVersion(store, model = dataOwner(store, own), name);
    if (!model || !found) return null;
    return await toRecord(
      store,
      model,
      found,
      version === undefined || store.metadata(model, name)?.version === version,
    );
  };
  return {
    latest: (model: string, name: string, vary?: unknown) => record(model, varied(name, vary)),
    version: (model: string, name: string, ...rest: unknown[]) =>
      record(model, varied(name, rest.at(-2)), Number(rest.at(-1))),
    listVersions(modelName: string, name: string, vary?: unknown) {
      const model = lookUp(modelName);
      return model ? store.versions(model, varied(name, vary)) : [];
    },
    findBySpec: (model: string, spec: string) => taggedRecords(store, "specName", spec, [lookUp(model) ?? []].flat()),
    findByTag: (key: string, value: string) => taggedRecords(store, key, value),
    query: (predicate: string, select?: string) => queryData(store, predicate, select),
  };
}

export function fileFunctions(store: DataStore, lookUp: LookUp): Members {
  return {
    async contents(modelName: string, spec: string) {
      const model = lookUp(modelName);
      const found = model &&
        latestVersions(store, model).find(({ tags }) => tags.type === "file" && tags.specName === spec);
      return model && found ? await readTextContent(store, model, found) : null;
    },
  };
}

function varied(name: string, vary: unknown = []): string {
  if (!Array.isArray(vary)) throw new Error("The vary values must be a list");
  const bad = vary.map(String).find((value) => /^\s*$|^\.\.?$|[/\\]/.test(value));
  if (bad !== undefined) throw new Error(`Invalid vary value "${bad}"`);
  return [name, ...vary].join("-");
}
