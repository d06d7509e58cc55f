import { dirname } from "pathe";
import { compareText } from "../../domain/common/text.ts";
import type { DataCheck, DataStore, DataUpkeep, Draft } from "../../domain/data/data_store.ts";
import { type DataMetadata, isDataName, type ModelRef, type NewVersion } from "../../domain/data/metadata.ts";
import type { Scanned, ScanScope } from "../../domain/data/scan.ts";
import type { Area } from "../../domain/datastores/area.ts";
import { diskReader } from "../files/disk_reader.ts";
import { isComplete } from "../stores/data_layout.ts";
import type { DiskDataStore } from "../stores/disk_data_store.ts";

/** The provider's side of a cache. Paths are absolute. */
export interface CacheLink {
  mark(path?: string): Promise<void>;
  hydrate(path: string): Promise<void>;
}

/**
 * The data of a datastore. Each entry goes to the store of the place where it belongs. If that is a cache, the provider
 * hears of a change before it is made, and fetches content that has not been pulled.
 */
export class PlacedData implements DataStore, DataUpkeep {
  readonly #stores: Map<string, DiskDataStore>;
  readonly #shared: DiskDataStore;

  constructor(
    private readonly area: Area,
    storeAt: (root: string) => DiskDataStore,
    readonly neighbours: () => DataStore[],
    private readonly cache?: CacheLink,
    private readonly isLazy = false,
  ) {
    this.#shared = storeAt(area.shared);
    this.#stores = new Map(area.roots.map((root) => [root, root === area.shared ? this.#shared : storeAt(root)]));
  }

  get namespace(): string | undefined {
    return this.#shared.namespace;
  }

  models(): ModelRef[] {
    if (this.#stores.size === 1) return this.#shared.models();
    const all = this.#all.flatMap((store) => store.models().filter((model) => this.#namesIn(store, model).length));
    return [...new Map(all.map((model) => [`${model.type}/${model.id}`, model])).values()];
  }

  names(model: ModelRef): string[] {
    return this.#all.flatMap((store) => this.#namesIn(store, model)).sort(compareText);
  }

  versions(model: ModelRef, name: string): number[] {
    return this.#of(model, name).versions(model, name);
  }

  metadata(model: ModelRef, name: string, version?: number): DataMetadata | undefined {
    return this.#of(model, name).metadata(model, name, version);
  }

  folder(model: ModelRef, name: string, version: number): string {
    return this.#of(model, name).folder(model, name, version);
  }

  async content(model: ModelRef, name: string, version: number): Promise<Uint8Array | undefined> {
    const folder = this.folder(model, name, version);
    const cache = this.#cacheOf(model, name);
    if (cache && !diskReader.kind(`${folder}/raw`) && isComplete(folder)) await cache.hydrate(`${folder}/raw`);
    return await this.#of(model, name).content(model, name, version);
  }

  async scan(scope: ScanScope): Promise<Iterable<Scanned>> {
    if (this.#stores.size === 1) return await this.#shared.scan(scope);
    const scans = await Promise.all(
      this.#all.map(async (store) =>
        Iterator.from(await store.scan(scope)).filter(({ model, metadata }) => this.#of(model, metadata.name) === store)
      ),
    );
    return scans.values().flatMap((scan) => scan);
  }

  async write(model: ModelRef, entry: NewVersion, content: Uint8Array): Promise<DataMetadata> {
    if (entry.renamedTo) await this.#cacheOf(model, entry.name)?.mark();
    await this.#mark(model, entry.name);
    return await this.#of(model, entry.name).write(model, entry, content);
  }

  async draft(model: ModelRef, entry: NewVersion): Promise<Draft> {
    await this.#mark(model, entry.name);
    return await this.#of(model, entry.name).draft(model, entry);
  }

  async remove(model: ModelRef, name: string, version?: number): Promise<void> {
    // To mark what is not here would tell the provider to delete it.
    if (this.cache && !diskReader.kind(dirname(this.folder(model, name, 1)))) return;
    await this.#mark(model, name);
    await this.#of(model, name).remove(model, name, version);
  }

  async check(models: ModelRef[] | undefined, repair: boolean): Promise<DataCheck> {
    if (repair) await this.cache?.mark();
    const all: DataCheck = { versionsChecked: 0, problems: [], repaired: [] };
    for (const store of this.#all) {
      const { versionsChecked, problems, repaired } = await store.check(models, repair);
      const isUnfetched = (path: string): boolean =>
        this.isLazy && store === this.#shared && path.endsWith("/raw") && !diskReader.kind(path);
      all.versionsChecked += versionsChecked;
      all.problems = all.problems.concat(problems.filter(({ path }) => !isUnfetched(path)));
      all.repaired = all.repaired.concat(repaired);
    }
    return all;
  }

  dropIndex(): void {
    for (const store of this.#all) store.dropIndex();
  }

  async compactIndex(): Promise<number> {
    return (await Promise.all(this.#all.map((store) => store.compactIndex()))).reduce((sum, bytes) => sum + bytes);
  }

  get #all(): DiskDataStore[] {
    return [...this.#stores.values()];
  }

  #of({ type, id }: ModelRef, name: string): DiskDataStore {
    return this.#stores.get(this.area.rootOf(`${type}/${id}/${name}/latest`)) ?? this.#shared;
  }

  #namesIn(store: DiskDataStore, model: ModelRef): string[] {
    return store.names(model).filter((name) => this.#of(model, name) === store);
  }

  #cacheOf(model: ModelRef, name: string): CacheLink | undefined {
    return isDataName(name) && this.#of(model, name) === this.#shared ? this.cache : undefined;
  }

  #mark(model: ModelRef, name: string): Promise<void> | undefined {
    return this.#cacheOf(model, name)?.mark(dirname(this.folder(model, name, 1)));
  }
}
