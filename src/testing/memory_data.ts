import { sha256 } from "../domain/common/hash.ts";
import { concatBytes } from "../domain/common/text.ts";
import type { DataStore, Draft } from "../domain/data/data_store.ts";
import {
  assertDataName,
  assertSameOwner,
  completeMetadata,
  type DataMetadata,
  type ModelRef,
  type NewVersion,
} from "../domain/data/metadata.ts";
import { plainScan, type Scanned, type ScanScope } from "../domain/data/scan.ts";

interface Item {
  model: ModelRef;
  metadata: DataMetadata;
  content?: Uint8Array;
}

/** Data that never leaves the process. */
export class MemoryData implements DataStore {
  /** All content that was ever written, by the id of its version. Removal leaves it here, for a test to look at. */
  readonly written = new Map<string, Uint8Array>();
  #items: Item[] = [];

  /** Adds a version at once, and exactly as it is given. */
  seed(model: ModelRef, metadata: DataMetadata, content?: Uint8Array): void {
    this.#items.push({ model: { type: model.type, id: model.id }, metadata, content });
  }

  models(): ModelRef[] {
    return [...new Map(this.#items.map(({ model }) => [`${model.type}/${model.id}`, model])).values()];
  }

  names(model: ModelRef): string[] {
    return [...new Set(this.#of(model).map(({ metadata }) => metadata.name))].sort();
  }

  versions(model: ModelRef, name: string): number[] {
    return this.#chain(model, name).map(({ metadata }) => metadata.version);
  }

  metadata(model: ModelRef, name: string, version?: number): DataMetadata | undefined {
    return structuredClone(this.#chain(model, name, version).at(-1)?.metadata);
  }

  content(model: ModelRef, name: string, version: number): Promise<Uint8Array | undefined> {
    return Promise.resolve(this.#chain(model, name, version).at(-1)?.content?.slice());
  }

  /** Where it would lie, relative to a repository. */
  folder({ type, id }: ModelRef, name: string, version: number): string {
    return `.swamp/data/${type}/${id}/${name}/${version}`;
  }

  scan(scope: ScanScope): Promise<Iterable<Scanned>> {
    return Promise.resolve(plainScan(this, scope));
  }

  async write(model: ModelRef, entry: NewVersion, given: Uint8Array): Promise<DataMetadata> {
    assertDataName(entry.name);
    const current = this.metadata(model, entry.name);
    assertSameOwner(current, entry);
    // As on disk, the number is taken before the first await, so versions are in the order of the calls.
    const content = Uint8Array.from(given);
    const metadata = completeMetadata(entry, (current?.version ?? 0) + 1, content.length, "");
    this.seed(model, metadata, content);
    this.written.set(entry.id, content);
    metadata.checksum = await sha256(content);
    return structuredClone(metadata);
  }

  /** It becomes a temporary file only if its path is asked for, so that other tests need no permission. */
  draft(model: ModelRef, entry: NewVersion): Promise<Draft> {
    const chunks: Uint8Array[] = [];
    let file: string | undefined;
    const read = (): Uint8Array => file ? Deno.readFileSync(file) : concatBytes(chunks);
    const discard = (): void => void (file && Deno.removeSync(file));
    return Promise.resolve({
      get path() {
        if (!file) Deno.writeFileSync(file = Deno.makeTempFileSync({ prefix: "swamp-test-" }), concatBytes(chunks));
        return file;
      },
      append: (bytes) => void (file ? Deno.writeFileSync(file, bytes, { append: true }) : chunks.push(bytes.slice())),
      commit: () => this.write(model, entry, read()).finally(discard),
      read,
      discard,
    });
  }

  remove(model: ModelRef, name: string, version?: number): Promise<void> {
    const doomed = new Set(this.#chain(model, name, version));
    this.#items = this.#items.filter((item) => !doomed.has(item));
    return Promise.resolve();
  }

  #of({ type, id }: ModelRef): Item[] {
    return this.#items.filter(({ model }) => model.type === type && model.id === id);
  }

  #chain(model: ModelRef, name: string, version?: number): Item[] {
    return this.#of(model)
      .filter(({ metadata }) => metadata.name === name && (version ?? metadata.version) === metadata.version)
      .sort((a, b) => a.metadata.version - b.metadata.version);
  }
}
