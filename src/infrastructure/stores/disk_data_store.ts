import { dirname } from "pathe";
import { messageOf, SwampError } from "../../domain/common/errors.ts";
import { sha256 } from "../../domain/common/hash.ts";
import { isoTime } from "../../domain/common/iso_time.ts";
import { type Observer, warn } from "../../domain/common/log.ts";
import { memoize } from "../../domain/common/values.ts";
import type { DataCheck, DataStore, DataUpkeep, Draft } from "../../domain/data/data_store.ts";
import {
  assertDataName,
  type DataMetadata,
  isDataName,
  type ModelRef,
  type NewVersion,
} from "../../domain/data/metadata.ts";
import type { Scanned, ScanScope } from "../../domain/data/scan.ts";
import { diskReader, ifPresent, totalSize } from "../files/disk_reader.ts";
import type { SafeWriter } from "../files/safe_writer.ts";
import { type Stamp, stampOf } from "../files/stamp.ts";
import { parentOf } from "../files/write_boundary.ts";
import {
  completeVersions,
  holdsData,
  isComplete,
  isVersion,
  markedVersion,
  modelFolders,
  numbered,
  readMetadata,
  subfolders,
} from "./data_layout.ts";
import { type OpenVersion, VersionWriter } from "./version_writer.ts";

/** From so many names on, a list is kept for as long as its folder stays the same. */
const LONG_LIST = 1000;

export const INDEX_FILE = "data-index.v1.db";

export interface DataOptions {
  /** Each write removes the versions beyond its entry's count. */
  trims?: boolean;
  /** By default beside the root. */
  indexFile?: string;
  namespace?: string;
}

/** Data as folders, which are the only truth. */
export class DiskDataStore implements DataStore, DataUpkeep {
  readonly #warnOnce = memoize((text: string) => warn(this.observer, text));
  readonly #versions: VersionWriter;
  readonly #longLists = new Map<string, { stamp: Stamp; names: string[] }>();

  constructor(
    private readonly root: string,
    private readonly writer: SafeWriter,
    private readonly observer: Observer,
    private readonly options: DataOptions = {},
  ) {
    const localRoot = options.indexFile ? `${dirname(options.indexFile)}/data` : root;
    this.#versions = new VersionWriter(writer, localRoot, options.trims ?? false);
  }

  get namespace(): string | undefined {
    return this.options.namespace;
  }

  get #indexFile(): string {
    return this.options.indexFile ?? `${dirname(this.root)}/${INDEX_FILE}`;
  }

  models(): ModelRef[] {
    return modelFolders(this.root).filter((model) => holdsData(this.#home(model)));
  }

  names(model: ModelRef): string[] {
    const home = this.#home(model);
    const [kept, now] = [this.#longLists.get(home), Date.now()];
    if (kept?.stamp && kept.stamp === ifPresent(() => stampOf(Deno.statSync(home)))) return kept.names.slice();
    const names = subfolders(home).filter(isDataName);
    // As of the time before the listing, so that a change during it gives no stamp.
    const info = names.length >= LONG_LIST && ifPresent(() => Deno.statSync(home));
    if (info) this.#longLists.set(home, { stamp: stampOf(info, now), names: names.slice() });
    return names;
  }

  versions(model: ModelRef, name: string): number[] {
    return isDataName(name) ? completeVersions(this.#entry(model, name)) : [];
  }

  metadata(model: ModelRef, name: string, version?: number): DataMetadata | undefined {
    if (!isDataName(name)) return undefined;
    if (version !== undefined) return this.#read(model, name, version);
    const marked = markedVersion(this.#entry(model, name));
    const found = marked === undefined ? undefined : this.#read(model, name, marked);
    if (found) return found;
    for (const candidate of numbered(this.#entry(model, name)).reverse()) {
      const sound = this.#read(model, name, candidate);
      if (sound) return sound;
    }
    return undefined;
  }

  content(model: ModelRef, name: string, version: number): Promise<Uint8Array | undefined> {
    return Promise.try(() => {
      const folder = this.folder(model, name, version);
      if (!isDataName(name) || !isComplete(folder)) return undefined;
      return diskReader.read(`${folder}/raw`) ?? void this.#warnOnce(`The content ${folder}/raw is missing`);
    });
  }

  folder(model: ModelRef, name: string, version: number): string {
    return `${this.#entry(model, name)}/${version}`;
  }

  async write(model: ModelRef, entry: NewVersion, content: Uint8Array): Promise<DataMetadata> {
    const home = this.#entryToWrite(model, entry);
    const added = this.#versions.addQuickly(home, entry, content, parentOf(this.root));
    if (added) return added;
    // The number and the time are taken before the first await, so versions are in the order of the calls.
    const { draft, close, publish } = this.#begin(home, model, entry);
    try {
      draft.append(content);
      // A method may have thousands of writes in flight.
      close();
      const createdAt = isoTime();
      return publish(content.length, await sha256(content), createdAt);
    } catch (error) {
      draft.discard();
      throw error;
    }
  }

  draft(model: ModelRef, entry: NewVersion): Promise<Draft> {
    return Promise.try(() => this.#begin(this.#entryToWrite(model, entry), model, entry).draft);
  }

  remove(model: ModelRef, name: string, version?: number): Promise<void> {
    return Promise.try(() => isDataName(name) ? this.#versions.remove(this.#entry(model, name), version) : undefined);
  }

  async scan(scope: ScanScope): Promise<Iterable<Scanned>> {
    const { indexedScan } = await import("./indexed_scan.ts");
    const { root, writer, observer } = this;
    return indexedScan({ root, store: this, indexFile: this.#indexFile, writer, observer }, scope);
  }

  async check(models: ModelRef[] | undefined, repair: boolean): Promise<DataCheck> {
    const { checkData } = await import("./data_check.ts");
    const onProgress = (done: number): void => void (done % 200 || this.observer.progress(`Checked ${done} versions`));
    if (repair) this.#versions.dropForeignIndex();
    return await checkData(models, { root: this.root, writer: repair ? this.writer : undefined, onProgress });
  }

  dropIndex(): void {
    for (const suffix of ["", "-journal"]) this.writer.remove(this.#indexFile + suffix, { cache: true });
  }

  async compactIndex(): Promise<number> {
    const before = totalSize([this.#indexFile]);
    if (!before) return 0;
    const { DataIndex } = await import("./data_index.ts");
    const index = new DataIndex(this.#indexFile, this.writer, this.observer);
    try {
      index.compact(new Set(modelFolders(this.root).map(({ type, id }) => `${type}/${id}`)));
    } finally {
      index[Symbol.dispose]();
    }
    return Math.max(0, before - totalSize([this.#indexFile]));
  }

  #entryToWrite(model: ModelRef, { name }: NewVersion): string {
    assertDataName(name);
    return this.#entry(model, name);
  }

  #begin(home: string, model: ModelRef, entry: NewVersion): OpenVersion {
    return this.#versions.begin(home, entry, () => this.metadata(model, entry.name));
  }

  #read(model: ModelRef, name: string, version: number): DataMetadata | undefined {
    const folder = this.folder(model, name, version);
    try {
      if (!isVersion(version) || !isComplete(folder)) return undefined;
      const metadata = readMetadata(folder);
      // What a power cut leaves of a version that was never flushed.
      if (metadata.size && ifPresent(() => Deno.statSync(`${folder}/raw`))?.size === 0) {
        throw new SwampError("invalid_file", `empty, but should have ${metadata.size} bytes`, {
          place: { file: `${folder}/raw` },
        });
      }
      return { ...metadata, name, version: Number(version) };
    } catch (error) {
      if (!(error instanceof SwampError)) throw error;
      this.#warnOnce(`Skipping a damaged version: ${messageOf(error)}`);
      return undefined;
    }
  }

  #home({ type, id }: ModelRef): string {
    const path = `${type}/${id}`;
    if (path.includes("..") && path.split("/").includes("..")) {
      throw new SwampError("unsafe_path", `"${path}" is no model's type and id`);
    }
    return `${this.root}/${path}`;
  }

  #entry(model: ModelRef, name: string): string {
    return `${this.#home(model)}/${name}`;
  }
}
