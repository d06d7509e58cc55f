// The stores as extension code sees them.
import { isUuid } from "../../domain/common/text.ts";
import { memoize } from "../../domain/common/values.ts";
import { contentPath, findVersion, latestVersions } from "../../domain/data/data_store.ts";
import type { DataMetadata, ModelRef } from "../../domain/data/metadata.ts";
import type {
  Data,
  DataRepository,
  DefinitionRepository,
  DefinitionView,
  OwnedData,
} from "../../domain/models/context.ts";
import { type Definition, storedArguments } from "../../domain/models/definition.ts";
import { type TypeLike, typeName, typeOf } from "../../domain/models/type_name.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { findByName } from "../lookup/find_model.ts";

export interface Stores {
  data: Workspace["data"];
  definitions: Pick<Workspace["definitions"], "find" | "scan">;
}

function toData(metadata: DataMetadata): Data {
  return {
    ...metadata,
    createdAt: new Date(metadata.createdAt),
    lifecycle: metadata.lifecycle ?? "active",
    type: metadata.tags.type,
    isDeleted: metadata.lifecycle === "deleted",
    isRenamed: metadata.renamedTo !== undefined,
  };
}

export function dataRepository({ data, definitions }: Stores): DataRepository {
  const idOf = memoize((nameOrId: string) =>
    isUuid(nameOrId) ? nameOrId : definitions.find(nameOrId)?.definition.id ?? nameOrId
  );
  const ref = (type: TypeLike, modelId: string): ModelRef => ({ type: typeOf(type), id: idOf(String(modelId)) });
  const owned = (models: ModelRef[]): OwnedData[] =>
    models.flatMap((model) =>
      latestVersions(data, model).map((found) => ({
        data: toData(found),
        modelType: typeName(model.type),
        modelId: model.id,
      }))
    );
  const getContent: DataRepository["getContent"] = async (type, modelId, name, version) => {
    const model = ref(type, modelId);
    const found = findVersion(data, model, name, version ?? undefined);
    return (found && await data.content(model, found.name, found.version)) ?? null;
  };
  return {
    getContent,
    findAllForModel: (type, modelId) => Promise.try(() => latestVersions(data, ref(type, modelId)).map(toData)),
    findByName: (type, modelId, name, version) =>
      Promise.try(() => {
        const found = findVersion(data, ref(type, modelId), name, version ?? undefined);
        return found ? toData(found) : null;
      }),
    findById: (type, modelId, dataId, version) =>
      Promise.try(() => {
        const model = ref(type, modelId);
        const found = data.names(model)
          .flatMap((name) =>
            (version ? [version] : data.versions(model, name)).map((n) => data.metadata(model, name, n))
          )
          .findLast((metadata) => metadata?.id === dataId);
        return found ? toData(found) : null;
      }),
    listVersions: (type, modelId, name) => Promise.try(() => data.versions(ref(type, modelId), name)),
    delete: async (type, modelId, name, version) => await data.remove(ref(type, modelId), name, version ?? undefined),
    findAllGlobal: () => Promise.try(() => owned(data.models())),
    findAllForType: (type) => Promise.try(() => owned(data.models().filter((model) => model.type === typeOf(type)))),
    async *stream(type, modelId, name, version) {
      const content = await getContent(type, modelId, name, version);
      if (content) yield content;
    },
    getPath: (type, modelId, name, version) => data.folder(ref(type, modelId), name, version),
    getContentPath: (type, modelId, name, version) => contentPath(data, ref(type, modelId), name, version),
  };
}

function toView(definition: Definition): DefinitionView {
  const { methods: methodData, ...rest } = definition;
  return { ...rest, methodData, getMethodArguments: (method) => storedArguments(definition, method) };
}

export function definitionRepository(stores: Stores): DefinitionRepository {
  const all = (): Definition[] => stores.definitions.scan().found.map(({ definition }) => definition);
  const withType = (definition: Definition) => ({ definition: toView(definition), type: typeName(definition.type) });
  const findBy = (key: "id" | "name") => (type: TypeLike, value: string) =>
    Promise.try(() => {
      const found = stores.definitions.find(value)?.definition;
      return found?.[key] === value && found.type === typeOf(type) ? toView(found) : null;
    });
  return {
    findByNameGlobal: (name) =>
      Promise.try(() => {
        const found = findByName(stores, name);
        return found ? withType(found.definition) : null;
      }),
    findById: findBy("id"),
    findByName: findBy("name"),
    findAll: (type) => Promise.try(() => all().filter((definition) => definition.type === typeOf(type)).map(toView)),
    findAllGlobal: () => Promise.try(() => all().map(withType)),
  };
}
