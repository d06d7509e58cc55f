import { messageOf, SwampError } from "../../domain/common/errors.ts";
import { sha256 } from "../../domain/common/hash.ts";
import { type Observer, warn } from "../../domain/common/log.ts";
import type { DataStore, Draft } from "../../domain/data/data_store.ts";
import {
  assertDataName,
  assertSameOwner,
  completeMetadata,
  type DataMetadata,
  isDataName,
  type ModelRef,
  type NewVersion,
  toMetadata,
} from "../../domain/data/metadata.ts";
import { readDocument, toYaml } from "../../domain/files/parse.ts";
import { diskReader, ifPresent, ioError } from "../files/disk_reader.ts";
import { type SafeWriter, writeAll } from "../files/safe_writer.ts";
import { fileChecksum } from "./file_checksum.ts";

const VERSION = /^[1-9]\d*$/;
/** From here on an entry's folder is not listed for its highest number, so that a write costs the same at any length. */
const LONG_HISTORY = 1000;
/** The index of the other implementation, which it trusts blindly but rebuilds when it is absent. */
const FOREIGN_INDEX = ["_catalog.db", "_catalog.db-wal", "_catalog.db-shm"];

/** Data as folders: `TYPE/ID/NAME/N/{raw,metadata.yaml}`, and `TYPE/ID/NAME/latest`. */
export class DiskDataStore implements DataStore {
  readonly #warned = new Set<string>();

  constructor(
    private readonly root: string,
    private readonly writer: SafeWriter,
    private readonly observer: Observer,
  ) {}

  models(): ModelRef[] {
    const below = (parts: string[]): ModelRef[] => {
      const folder = [this.root, ...parts].join("/");
      const children = subfolders(folder);
      const hasVersion = (name: string): boolean =>
        numbered(`${folder}/${name}`).some((n) => isComplete(`${folder}/${name}/${n}`));
      if (parts.length > 1 && children.some(hasVersion)) {
        return [{ type: parts.slice(0, -1).join("/"), id: parts[parts.length - 1] }];
      }
      return children.flatMap((child) => below([...parts, child]));
    };
    return below([]);
  }

  names(model: ModelRef): string[] {
    return subfolders(this.#home(model)).filter(isDataName);
  }

  versions(model: ModelRef, name: string): number[] {
    if (!isDataName(name)) return [];
    return numbered(this.#entry(model, name)).filter((version) => isComplete(this.folder(model, name, version)));
  }

  metadata(model: ModelRef, name: string, version?: number): DataMetadata | undefined {
    if (!isDataName(name)) return undefined;
    if (version !== undefined) return this.#read(model, name, version);
    const marked = this.#marked(model, name);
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
      return isDataName(name) && isComplete(folder) ? diskReader.read(`${folder}/raw`) : undefined;
    });
  }

  folder(model: ModelRef, name: string, version: number): string {
    return `${this.#entry(model, name)}/${version}`;
  }

  async write(model: ModelRef, entry: NewVersion, content: Uint8Array): Promise<DataMetadata> {
    // The number is claimed before the first await, so versions are in the order of the calls.
    const { draft, publish } = this.#begin(model, entry);
    try {
      draft.append(content);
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
    return Promise.try(() => {
      if (!isDataName(name)) return;
      if (version !== undefined && !(VERSION.test(String(version)) && isComplete(this.folder(model, name, version)))) {
        return;
      }
      this.#dropForeignIndex();
      const entry = this.#entry(model, name);
      const left = version === undefined ? [] : this.versions(model, name).filter((other) => other !== Number(version));
      if (left.length) this.writer.write(`${entry}/latest`, String(left.at(-1)));
      // Each version disappears with its metadata, oldest first, so an interruption leaves no torn or stale latest.
      for (const doomed of left.length ? [version] : numbered(entry)) {
        this.writer.remove(`${entry}/${doomed}/metadata.yaml`);
        this.writer.remove(`${entry}/${doomed}`);
      }
      if (!left.length) this.writer.remove(entry);
    });
  }

  #begin(model: ModelRef, entry: NewVersion): { draft: Draft; publish(size: number, checksum: string): DataMetadata } {
    assertDataName(entry.name);
    const current = this.metadata(model, entry.name);
    assertSameOwner(current, entry);
    const home = this.#entry(model, entry.name);
    let version = current && current.version >= LONG_HISTORY ? current.version : numbered(home).at(-1) ?? 0;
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
      this.writer.write(`${home}/${version}/metadata.yaml`, toYaml(metadata));
      over = true;
      this.#advanceLatest(model, entry.name, version);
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
    return { draft, publish };
  }

  #advanceLatest(model: ModelRef, name: string, version: number): void {
    const home = this.#entry(model, name);
    const marked = this.#marked(model, name) ?? 0;
    if (marked > version && isComplete(`${home}/${marked}`)) return;
    this.writer.write(`${home}/latest`, String(version));
    // Another process may have finished a later version meanwhile, and we have just overwritten its mark.
    if (!diskReader.kind(`${home}/${version + 1}`)) return;
    const newest = numbered(home).findLast((other) => other > version && isComplete(`${home}/${other}`));
    if (newest) this.#advanceLatest(model, name, newest);
  }

  #read(model: ModelRef, name: string, version: number): DataMetadata | undefined {
    const folder = this.folder(model, name, version);
    const file = `${folder}/metadata.yaml`;
    try {
      if (!VERSION.test(String(version)) || !isComplete(folder)) return undefined;
      const metadata = toMetadata(readDocument(diskReader, file), file);
      // What a power cut leaves of a version that was never flushed.
      if (metadata.size && ifPresent(() => Deno.statSync(`${folder}/raw`))?.size === 0) {
        throw new SwampError("invalid_file", `empty, but should have ${metadata.size} bytes`, {
          place: { file: `${folder}/raw` },
        });
      }
      return { ...metadata, name, version: Number(version) };
    } catch (error) {
      if (!(error instanceof SwampError)) throw error;
      if (!this.#warned.has(file)) warn(this.observer, `Skipping a damaged version: ${messageOf(error)}`);
      this.#warned.add(file);
      return undefined;
    }
  }

  /** What `latest` says: a number in a text file or, in old stores, a symlink. */
  #marked(model: ModelRef, name: string): number | undefined {
    const path = `${this.#entry(model, name)}/latest`;
    const info = ifPresent(() => Deno.lstatSync(path));
    const text = ifPresent(() =>
      info?.isSymlink ? Deno.readLinkSync(path) : info?.isFile ? Deno.readTextFileSync(path) : ""
    );
    return Number(/(?:^|\/)(\d+)\/?$/.exec(text?.trim() ?? "")?.[1]) || undefined;
  }

  #dropForeignIndex(): void {
    if (!diskReader.kind(`${this.root}/${FOREIGN_INDEX[0]}`)) return;
    for (const name of FOREIGN_INDEX) this.writer.remove(`${this.root}/${name}`);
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

function subfolders(folder: string): string[] {
  return diskReader.list(folder).filter(({ kind }) => kind === "folder").map(({ name }) => name);
}

/** The numbers of an entry's version folders, finished or not, ascending. */
function numbered(entry: string): number[] {
  return subfolders(entry).filter((name) => VERSION.test(name)).map(Number).sort((a, b) => a - b);
}

function isComplete(versionFolder: string): boolean {
  return diskReader.kind(`${versionFolder}/metadata.yaml`) === "file";
}
