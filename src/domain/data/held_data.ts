import { sha256 } from "../common/hash.ts";
import type { DataStore, Draft } from "./data_store.ts";
import {
  assertDataName,
  assertSameOwner,
  completeMetadata,
  type DataMetadata,
  type ModelRef,
  type NewVersion,
} from "./metadata.ts";
import { scanEntry, type Scanned, type ScanScope } from "./scan.ts";

interface Held {
  model: ModelRef;
  entry: NewVersion;
  metadata: DataMetadata;
  content: Uint8Array;
}

/**
 * A store that keeps chosen writes in memory, where its own readers see them, on top of another store. Ephemeral data
 * stays here for good; the writes of a method that rolls back wait here until it has succeeded.
 */
export class HeldData implements DataStore {
  /** By entry, oldest version first. */
  readonly #held = new Map<string, Held[]>();
  /** Each write waits for the hash of the one before, so that versions are in the order of the calls. */
  #lastHash = Promise.resolve("");

  constructor(private readonly base: DataStore, private readonly holds: (entry: NewVersion) => boolean) {}

  get namespace(): string | undefined {
    return this.base.namespace;
  }

  neighbours(): DataStore[] {
    return this.base.neighbours?.() ?? [];
  }

  models(): ModelRef[] {
    const all = [...this.base.models(), ...this.#all().map(({ model }) => model)];
    return [...new Map(all.map((model) => [keyOf(model, ""), model])).values()];
  }

  names(model: ModelRef): string[] {
    const held = this.#all().filter((item) => keyOf(item.model, "") === keyOf(model, ""));
    return [...new Set([...this.base.names(model), ...held.map(({ entry }) => entry.name)])].sort();
  }

  versions(model: ModelRef, name: string): number[] {
    const held = this.#chain(model, name).map(({ metadata }) => metadata.version);
    return [...new Set([...this.base.versions(model, name), ...held])].sort((a, b) => a - b);
  }

  metadata(model: ModelRef, name: string, version?: number): DataMetadata | undefined {
    return this.#find(model, name, version)?.metadata ?? this.base.metadata(model, name, version);
  }

  async content(model: ModelRef, name: string, version: number): Promise<Uint8Array | undefined> {
    return this.#find(model, name, version)?.content.slice() ?? await this.base.content(model, name, version);
  }

  folder(model: ModelRef, name: string, version: number): string {
    return this.base.folder(model, name, version);
  }

  async scan(scope: ScanScope): Promise<Iterable<Scanned>> {
    const inScope = (model: ModelRef): boolean =>
      scope.models?.some((one) => keyOf(one, "") === keyOf(model, "")) ?? true;
    const held = [...this.#held.values()].flatMap((chain) => chain[0] ?? []).filter(({ model }) => inScope(model));
    const stored = await this.base.scan(scope);
    if (!held.length) return stored;
    return [
      ...Iterator.from(stored).filter(({ model, metadata }) => !this.#chain(model, metadata.name).length),
      ...held.flatMap(({ model, entry }) => scanEntry(this, model, entry.name, scope)),
    ];
  }

  async write(model: ModelRef, entry: NewVersion, given: Uint8Array): Promise<DataMetadata> {
    if (!this.holds(entry)) {
      assertSameOwner(this.#find(model, entry.name)?.metadata, entry);
      return this.#superseded(model, await this.base.write(model, entry, given));
    }
    assertDataName(entry.name);
    const content = new Uint8Array(given);
    const checksum = await (this.#lastHash = Promise.all([sha256(content), this.#lastHash]).then(([hash]) => hash));
    const current = this.metadata(model, entry.name);
    assertSameOwner(current, entry);
    const metadata = completeMetadata(entry, (current?.version ?? 0) + 1, content.length, checksum);
    this.#held.set(keyOf(model, entry.name), [...this.#chain(model, entry.name), { model, entry, metadata, content }]);
    return metadata;
  }

  async draft(model: ModelRef, entry: NewVersion): Promise<Draft> {
    assertSameOwner(this.#find(model, entry.name)?.metadata, entry);
    // Its writer may ask for a path, so even a held draft starts as a file.
    const draft = await this.base.draft(model, entry);
    return {
      ...draft,
      commit: async () => {
        if (!this.holds(entry)) return this.#superseded(model, await draft.commit());
        const content = draft.read();
        draft.discard();
        return await this.write(model, entry, content);
      },
    };
  }

  remove(model: ModelRef, name: string, version?: number): Promise<void> {
    const kept = this.#chain(model, name).filter((item) => version !== undefined && item.metadata.version !== version);
    this.#held.set(keyOf(model, name), kept);
    return this.base.remove(model, name, version);
  }

  /** Moves what is held to the store below, and gives each version's number there by its id. */
  async publish(): Promise<Map<string, number>> {
    const versions = new Map<string, number>();
    for (const { model, entry, content } of this.#all()) {
      versions.set(entry.id, (await this.base.write(model, entry, content)).version);
    }
    this.#held.clear();
    return versions;
  }

  /** A stored version is newer than those held under its name, which would hide it. */
  #superseded(model: ModelRef, stored: DataMetadata): DataMetadata {
    if (this.#held.size) this.#held.delete(keyOf(model, stored.name));
    return stored;
  }

  #all(): Held[] {
    return [...this.#held.values()].flat();
  }

  #chain(model: ModelRef, name: string): Held[] {
    return this.#held.size && this.#held.get(keyOf(model, name)) || [];
  }

  #find(model: ModelRef, name: string, version?: number): Held | undefined {
    return this.#chain(model, name).findLast(({ metadata }) => version === undefined || metadata.version === version);
  }
}

function keyOf({ type, id }: ModelRef, name: string): string {
  return `${type}/${id}/${name}`;
}
