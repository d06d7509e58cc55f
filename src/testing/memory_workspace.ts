// A repository in memory, on which the kit builds the very contexts that a run builds.
import { encodeText } from "../domain/common/text.ts";
import { defined, own } from "../domain/common/values.ts";
import { type DataMetadata, JSON_CONTENT } from "../domain/data/metadata.ts";
import type { Retention } from "../domain/data/retention.ts";
import type { FileReader } from "../domain/files/file_system.ts";
import type { Data } from "../domain/models/context.ts";
import { type Definition, newDefinition } from "../domain/models/definition.ts";
import type { DefinitionStore } from "../domain/models/definition_store.ts";
import { type TypeLike, typeOf } from "../domain/models/type_name.ts";
import type { VaultProvider } from "../domain/vaults/provider.ts";
import { Redactor } from "../domain/vaults/redactor.ts";
import type { VaultService } from "../domain/vaults/vault_service.ts";
import type { ContextPorts } from "../libswamp/context/check_context.ts";
import { MemoryData } from "./memory_data.ts";

const NO_FILES: FileReader = { read: () => undefined, kind: () => undefined, list: () => [], resolve: (path) => path };

export const TEST_TYPE = { type: "test/model", version: "2026.01.01.1" };
export const TEST_RETENTION: Retention = { lifetime: "infinite", garbageCollection: 10 };

/** A version of data. All but its name may be left out; further keys are kept. */
export interface TestArtifact {
  modelType: TypeLike;
  modelId: string;
  data: Partial<Omit<Data, "createdAt">> & { name: string; createdAt?: Date | string; [more: string]: unknown };
  content?: Uint8Array | string;
}

export interface MemoryContents {
  repoDir?: string;
  definitions: Definition[];
  artifacts: TestArtifact[];
  vaults?: Record<string, VaultProvider>;
}

export function testDefinition(given: Partial<Definition> = {}, type: TypeLike = TEST_TYPE.type): Definition {
  return { ...newDefinition(TEST_TYPE, "test-instance", {}), ...defined(given), type: typeOf(type) };
}

export function memoryWorkspace(contents: MemoryContents): ContextPorts & { data: MemoryData } {
  const { repoDir: root = "/tmp/swamp-test", vaults = {} } = contents;
  const data = new MemoryData();
  for (const artifact of contents.artifacts) seed(data, artifact);
  const found = contents.definitions.map((definition) => ({ definition, path: "", autoCreated: false }));
  const definitions: Pick<DefinitionStore, "find" | "scan"> = {
    find: (nameOrId) => found.find(({ definition: { name, id } }) => name === nameOrId || id === nameOrId),
    scan: () => ({ found, skipped: [] }),
  };
  const redactor = new Redactor();
  return { root, data, definitions, redactor, vaults: vaultService(vaults, redactor), files: NO_FILES };
}

function seed(store: MemoryData, { modelType, modelId, data, content }: TestArtifact): void {
  const bytes = typeof content === "string" ? encodeText(content) : content;
  const model = { type: typeOf(modelType), id: modelId };
  const metadata: DataMetadata = {
    id: crypto.randomUUID(),
    version: (store.versions(model, data.name).at(-1) ?? 0) + 1,
    contentType: JSON_CONTENT,
    ...TEST_RETENTION,
    streaming: false,
    ownerDefinition: { ownerType: "model-method", ownerRef: modelId },
    size: bytes?.length ?? 0,
    ...defined(data),
    tags: { type: data.type ?? "resource", ...data.tags },
    createdAt: new Date(data.createdAt ?? Date.now()).toISOString(),
  };
  store.seed(model, metadata, bytes);
}

function vaultService(vaults: Record<string, VaultProvider>, redactor: Redactor): VaultService {
  const named = (name: string): VaultProvider => {
    const vault = own(vaults, name);
    if (vault) return vault;
    throw new Error(`There is no vault "${name}": pass one in the test context's vaults`);
  };
  return {
    async get(vault, key) {
      const secret = await named(vault).get(key);
      redactor.add(secret);
      return secret;
    },
    async put(vault, key, value) {
      redactor.add(value);
      await named(vault).put(key, value);
    },
    list: async (vault) => await named(vault).list(),
    delete: async (vault, key) => await named(vault).delete?.(key),
    getVaultNames: () => Object.keys(vaults),
    getDefaultVaultName: () => Object.keys(vaults)[0],
  };
}
