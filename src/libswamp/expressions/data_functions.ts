// The functions of the `data` and `file` namespaces. A model that does not exist simply has no data.
import { readTextContent } from "../../domain/data/content.ts";
import { dataOwner, type DataStore, findVersion, latestVersions } from "../../domain/data/data_store.ts";
import { type DataRecord, taggedRecords, toRecord } from "../../domain/data/records.ts";
import { type LookUp, whereabouts } from "../../domain/data/whereabouts.ts";
import { queryData } from "../../domain/expressions/query.ts";

type Members = Record<string, (...args: never[]) => unknown>;

export function dataFunctions(own: DataStore, lookUp: LookUp): Members {
  const record = async (modelName: string, name: string, version?: number): Promise<DataRecord | null> => {
    const place = whereabouts(own, lookUp, modelName, name);
    if (!place) return null;
    const { store } = place;
    const model = version === undefined ? dataOwner(store, place.model, name) : place.model;
    const found = findVersion(store, model, name, version);
    if (!found) return null;
    const isLatest = version === undefined || store.metadata(model, name)?.version === version;
    return await toRecord(store, model, found, isLatest);
  };
  return {
    latest: (model: string, name: string, vary?: unknown) => record(model, varied(name, vary)),
    version: (model: string, name: string, ...rest: unknown[]) =>
      record(model, varied(name, rest.at(-2)), Number(rest.at(-1))),
    listVersions(modelName: string, name: string, vary?: unknown) {
      const entry = varied(name, vary);
      const place = whereabouts(own, lookUp, modelName, entry);
      return place?.store.versions(place.model, entry) ?? [];
    },
    findBySpec(modelName: string, spec: string) {
      const place = whereabouts(own, lookUp, modelName);
      return place ? taggedRecords(place.store, "specName", spec, [place.model]) : [];
    },
    findByTag: (key: string, value: string) => taggedRecords(own, key, value),
    query: (predicate: string, select?: string) => queryData(own, predicate, select),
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
