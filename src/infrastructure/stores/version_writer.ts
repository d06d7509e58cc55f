import { SwampError } from "../../domain/common/errors.ts";
import { smallSha256 } from "../../domain/common/hash.ts";
import { encodeText } from "../../domain/common/text.ts";
import type { Draft } from "../../domain/data/data_store.ts";
import { assertSameOwner, completeMetadata, type DataMetadata, type NewVersion } from "../../domain/data/metadata.ts";
import { toYaml } from "../../domain/files/to_yaml.ts";
import { diskReader, ioError, smallText } from "../files/disk_reader.ts";
import { type SafeWriter, writeAll } from "../files/safe_writer.ts";
import { parentOf } from "../files/write_boundary.ts";
import { completeVersions, isComplete, isVersion, markedVersion, newestComplete, numbered } from "./data_layout.ts";
import { fileChecksum } from "./file_checksum.ts";

const LONG_HISTORY = 20;
/** After so many new entries in a row, the next is taken to be new too. */
const A_SERIES = 20;
const FIRST = Uint8Array.of(49);
/** The index of the other implementation, which it trusts blindly but rebuilds when it is absent. */
const FOREIGN_INDEX = ["_catalog.db", "_catalog.db-wal", "_catalog.db-shm"];

export interface OpenVersion {
  draft: Draft;
  close(): void;
  publish(size: number, checksum: string): DataMetadata;
}

/** Adds versions to the folders of entries, and removes them. design/storage.md has the order of writes. */
export class VersionWriter {
  /** How many writes in a row have made a new entry in the folder of the last one's model. */
  #newInARow = 0;
  #lastModel?: string;

  /** With `trims`, each write removes the versions beyond its entry's count. */
  constructor(
    private readonly writer: SafeWriter,
    private readonly foreignIndexFolder: string,
    private readonly trims: boolean,
  ) {}

  dropForeignIndex(): void {
    if (!diskReader.kind(`${this.foreignIndexFolder}/${FOREIGN_INDEX[0]}`)) return;
    for (const name of FOREIGN_INDEX) this.writer.remove(`${this.foreignIndexFolder}/${name}`);
  }

  remove(entry: string, version?: number): void {
    if (version !== undefined && !(isVersion(version) && isComplete(`${entry}/${version}`))) return;
    this.dropForeignIndex();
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
    this.writer.removeIfEmpty(parentOf(entry));
  }

  /**
   * The quick way for a series of new entries: each appears whole, so that no step has to allow for a crash or another
   * writer. `undefined` leaves the write to `begin`. The `workshop` is a folder that no reader of data looks into.
   */
  addWhole(home: string, entry: NewVersion, content: Uint8Array, workshop: string): DataMetadata | undefined {
    const checksum = this.#newInARow >= A_SERIES && smallSha256(content);
    if (!checksum) return undefined;
    const metadata = completeMetadata(entry, 1, content.length, checksum);
    const record = encodeText(toYaml(metadata));
    this.dropForeignIndex();
    const contents = [["1/"], ["1/raw", content], ["1/metadata.yaml", record], ["latest", FIRST]] as const;
    if (this.writer.placeFolder(home, contents, workshop)) return metadata;
    this.#newInARow = 0;
  }

  /** Claims the next number in the entry's folder. `current` reads its latest version, where that is needed. */
  begin(home: string, entry: NewVersion, current: () => DataMetadata | undefined): OpenVersion {
    let version = this.#highest(home, entry, current);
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
      this.dropForeignIndex();
      this.writer.finished(path);
      const marked = markedVersion(home) ?? 0;
      const [record, text] = [`${home}/${version}/metadata.yaml`, toYaml(metadata)];
      try {
        if (marked > version && isComplete(`${home}/${marked}`)) this.writer.write(record, text);
        else this.writer.writeThenMark(record, text, `${home}/latest`, String(version));
      } catch (error) {
        over = isComplete(`${home}/${version}`);
        throw error;
      }
      over = true;
      this.#yieldToNewer(home, version);
      const kept = this.trims && metadata.garbageCollection;
      if (typeof kept === "number") {
        completeVersions(home).slice(0, -kept).forEach((old) => this.remove(home, old));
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
  #highest(home: string, entry: NewVersion, current: () => DataMetadata | undefined): number {
    const marked = markedVersion(home) ?? 0;
    const isNew = !marked && this.writer.claimFolder(home);
    this.#newInARow = isNew && parentOf(home) === this.#lastModel ? this.#newInARow + 1 : 0;
    this.#lastModel = parentOf(home);
    if (isNew) return 0;
    // Parsing the metadata would be half of a write's work. In a file as we write it, the owner can be seen without.
    const { ownerType, ownerRef } = entry.ownerDefinition;
    const text = isComplete(`${home}/${marked}`) ? smallText(`${home}/${marked}/metadata.yaml`) : undefined;
    if (!text?.includes(`\nownerDefinition:\n  ownerType: ${ownerType}\n  ownerRef: ${ownerRef}\n`)) {
      assertSameOwner(current(), entry);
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
}
