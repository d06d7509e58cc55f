import { dirname } from "pathe";
import { messageOf, SwampError } from "../../domain/common/errors.ts";
import { sha256 } from "../../domain/common/hash.ts";
import { type Observer, warn } from "../../domain/common/log.ts";
import { memoize } from "../../domain/common/values.ts";
import type { DataCheck, DataStore, DataUpkeep, Draft } from "../../domain/data/data_store.ts";
import {
  assertDataName,
  assertSameOwner,
  completeMetadata,
  type DataMetadata,
  isDataName,
  type ModelRef,
  type NewVersion,
} from "../../domain/data/metadata.ts";
import type { Scanned, ScanScope } from "../../domain/data/scan.ts";
import { toYaml } from "../../domain/files/to_yaml.ts";
import { diskReader, ifPresent, ioError, totalSize } from "../files/disk_reader.ts";
import { type SafeWriter, writeAll } from "../files/safe_writer.ts";
import { type Stamp, stampOf } from "../files/stamp.ts";
import {
  holdsData,
  isComplete,
  isVersion,
  markedVersion,
  modelFolders,
  newestComplete,
  numbered,
  readMetadata,
  subfolders,
} from "./data_layout.ts";
import { fileChecksum } from "./file_checksum.ts";

const LONG_HISTORY = 20;
/** From so many names on, a list is kept for as long as its folder stays the same. */
const LONG_LIST = 1000;
/** The index of the other implementation, which it trusts blindly but rebuilds when it is absent. */
const FOREIGN_INDEX = ["_catalog.db", "_catalog.db-wal", "_catalog.db-shm"];

export const INDEX_FILE = "data-index.v1.db";

export interface DataOptions {
  /** Each write removes the versions beyond its entry's count. */
  trims?: boolean;
  /** By default beside the root. */
  indexFile?: string;
  namespace?: string;
}

/** Data as folders, which are the only truth. design/storage.md has the order of writes. */
export class DiskDataStore implements DataStore, DataUpkeep {
  readonly #warnOnce = memoize((text: string) => warn(this.observer, text));
  readonly #longLists = new Map<string, { stamp: Stamp; names: string[] }>();

  constructor(
    private readonly root: string,
    private readonly writer: SafeWriter,
    private readonly observer: Observer,
    private readonly options: DataOptions = {},
  ) {}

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
    if (!isDataName(name)) return [];
    return numbered(this.#entry(model, name)).filter((version) => isComplete(this.folder(model, name, version)));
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
    // The number is claimed before the first await, so versions are in the order of the calls.
    const { draft, close, publish } = this.#begin(model, entry);
    try {
      draft.append(content);
      // A method may have thousands of writes in flight.
      close();
      return publish(content.length, await sha256(content));
    } catch (error) {
      draft.discard();
      throw error;
    }
  }

  draft(model: ModelRef, entry: NewVersion): Promise<Draft> {
    return Promise.try(() => this.#begin(model, entry).draft);
  }

  remove(model: ModelRef, name: string, version?: number): Promise<void> {
    return Promise.try(() => isDataName(name) ? this.#remove(this.#entry(model, name), version) : undefined);
  }

  async scan(scope: ScanScope): Promise<Iterable<Scanned>> {
    const { indexedScan } = await import("./indexed_scan.ts");
    const { root, writer, observer } = this;
    return indexedScan({ root, store: this, indexFile: this.#indexFile, writer, observer }, scope);
  }

  async check(models: ModelRef[] | undefined, repair: boolean): Promise<DataCheck> {
    const { checkData } = await import("./data_check.ts");
    const onProgress = (done: number): void => void (done % 200 || this.observer.progress(`Checked ${done} versions`));
    if (repair) this.#dropForeignIndex();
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

  #remove(entry: string, version?: number): void {
    if (version !== undefined && !(isVersion(version) && isComplete(`${entry}/${version}`))) return;
    this.#dropForeignIndex();
    // A version disappears at once with its metadata, whatever becomes of the rest.
    const drop = (doomed: number): void => {
      this.writer.remove(`${entry}/${doomed}/metadata.yaml`);
      this.writer.remove(`${entry}/${doomed}`);
    };
    const marked = markedVersion(entry) ?? 0;
    if (version !== undefined && marked > version && isComplete(`${entry}/${marked}`)) return drop(version);
    const left = version &&
      numbered(entry).findLast((other) => other !== Number(version) && isComplete(`${entry}/${other}`));
    if (version && left) return this.writer.writeAfter(`${entry}/latest`, String(left), () => drop(version));
    // Announced like any other change of `latest`, so that a kill does not leave one that seems to have lost its version.
    if (marked) this.writer.writeAfter(`${entry}/latest`, "", () => numbered(entry).forEach(drop));
    else numbered(entry).forEach(drop);
    this.writer.remove(entry);
    this.writer.removeIfEmpty(dirname(entry));
  }

  #begin(
    model: ModelRef,
    entry: NewVersion,
  ): { draft: Draft; close(): void; publish(size: number, checksum: string): DataMetadata } {
    assertDataName(entry.name);
    const home = this.#entry(model, entry.name);
    let version = this.#highest(model, entry);
    do version++; while (!this.writer.claimFolder(`${home}/${version}`));

    const path = `${home}/${version}/raw`;
    let file = this.writer.openNew(path);
    // Once it is over, the number may be another writer's.
    let over = false;
    const close = (): void => {
      file?.close();
      file = undefined;
    };
    const assertOpen = (): void => {
      if (over) throw new SwampError("io_error", `Cannot write ${path}: it is no longer open`);
    };
    const publish = (size: number, checksum: string): DataMetadata => {
      assertOpen();
      close();
      const metadata = completeMetadata(entry, version, size, checksum);
      this.#dropForeignIndex();
      const finish = (): void => {
        this.writer.write(`${home}/${version}/metadata.yaml`, toYaml(metadata));
        over = true;
      };
      const marked = markedVersion(home) ?? 0;
      if (marked > version && isComplete(`${home}/${marked}`)) finish();
      else this.writer.writeAfter(`${home}/latest`, String(version), finish);
      this.#yieldToNewer(home, version);
      const kept = this.options.trims && metadata.garbageCollection;
      if (typeof kept === "number") {
        this.versions(model, entry.name).slice(0, -kept).forEach((old) => this.#remove(home, old));
      }
      return metadata;
    };
    const failed = (error: unknown): never => {
      throw ioError("read", path, error);
    };
    const draft: Draft = {
      path,
      append(bytes) {
        try {
          if (!file) throw new SwampError("io_error", `Cannot write ${path}: it is no longer open`);
          writeAll(file, bytes);
        } catch (error) {
          throw ioError("write", path, error);
        }
      },
      commit: () => fileChecksum(path).then(({ size, checksum }) => publish(size, checksum), failed),
      read() {
        assertOpen();
        try {
          return Deno.readFileSync(path);
        } catch (error) {
          return failed(error);
        }
      },
      discard: () => {
        if (over) return;
        over = true;
        close();
        this.writer.remove(`${home}/${version}`);
        this.writer.removeIfEmpty(home);
      },
    };
    return { draft, close, publish };
  }

  /** The number after which to look for a free one. @throws SwampError if the entry has another owner. */
  #highest(model: ModelRef, entry: NewVersion): number {
    const home = this.#entry(model, entry.name);
    const marked = markedVersion(home) ?? 0;
    if (!marked && this.writer.claimFolder(home)) return 0;
    // Parsing the metadata would be half of a write's work. In a file as we write it, the owner can be seen without.
    const { ownerType, ownerRef } = entry.ownerDefinition;
    const text = isComplete(`${home}/${marked}`)
      ? ifPresent(() => Deno.readTextFileSync(`${home}/${marked}/metadata.yaml`))
      : undefined;
    if (!text?.includes(`\nownerDefinition:\n  ownerType: ${ownerType}\n  ownerRef: ${ownerRef}\n`)) {
      assertSameOwner(this.metadata(model, entry.name), entry);
    }
    // A long history is not listed, so that a write costs the same at any length.
    return text && marked >= LONG_HISTORY ? marked : numbered(home).at(-1) ?? 0;
  }

  /** A writer that began later may have finished sooner, and its mark is the one to stand. */
  #yieldToNewer(entry: string, version: number): void {
    const newest = isComplete(`${entry}/${version + 1}`) && newestComplete(entry);
    if (!newest || newest <= version) return;
    this.writer.write(`${entry}/latest`, String(newest));
    this.#yieldToNewer(entry, newest);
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

  #dropForeignIndex(): void {
    const folder = this.options.indexFile ? `${dirname(this.options.indexFile)}/data` : this.root;
    if (!diskReader.kind(`${folder}/${FOREIGN_INDEX[0]}`)) return;
    for (const name of FOREIGN_INDEX) this.writer.remove(`${folder}/${name}`);
  }

  #home({ type, id }: ModelRef): string {
    const path = `${type}/${id}`;
    if (path.split("/").includes("..")) throw new SwampError("unsafe_path", `"${path}" is no model's type and id`);
    return `${this.root}/${path}`;
  }

  #entry(model: ModelRef, name: string): string {
    return `${this.#home(model)}/${name}`;
  }
}
