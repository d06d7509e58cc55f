import { SwampError } from "../../domain/common/errors.ts";
import { smallSha256 } from "../../domain/common/small_sha256.ts";
import type { Draft } from "../../domain/data/data_store.ts";
import { assertSameOwner, completeMetadata, type DataMetadata, type NewVersion } from "../../domain/data/metadata.ts";
import { toYaml } from "../../domain/files/to_yaml.ts";
import { diskReader, ioError, smallText } from "../files/disk_reader.ts";
import { writeAll } from "../files/file_steps.ts";
import type { SafeWriter } from "../files/safe_writer.ts";
import { parentOf } from "../files/write_boundary.ts";
import { completeVersions, isComplete, isVersion, markedVersion, newestComplete, numbered } from "./data_layout.ts";
import { fileChecksum } from "./file_checksum.ts";
import { addNext, LONG_HISTORY, WITNESS_NAME } from "./next_version.ts";

const CHANGED_BY_A_VERSION = ["raw", "metadata.yaml", "..", "../latest"];
/** The index of the other implementation, which it trusts blindly but rebuilds when it is absent. */
const FOREIGN_INDEX = ["_catalog.db", "_catalog.db-wal", "_catalog.db-shm"];

export interface OpenVersion {
  draft: Draft;
  close(): void;
  publish(size: number, checksum: string, createdAt?: string): DataMetadata;
}

/** Adds versions to the folders of entries, and removes them. design/storage.md has the order of writes. */
export class VersionWriter {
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
   * The quick ways to write small content, for a process that writes much. `undefined` leaves the write to `begin`. A
   * new entry is made in the `workshop`, a folder that no reader of data looks into, and so appears whole.
   */
  addQuickly(home: string, entry: NewVersion, content: Uint8Array, workshop: string): DataMetadata | undefined {
    const real = this.writer.directPath(home);
    const checksum = real && smallSha256(content);
    if (!real || !checksum) return undefined;
    let metadata: DataMetadata | undefined;
    const recordOf = (version: number): string =>
      toYaml(metadata = completeMetadata(entry, version, content.length, checksum));
    this.dropForeignIndex();
    const added = addNext(real, { ownerText: ownerText(entry), content, recordOf });
    if (added === "absent") {
      const contents = [["1/"], ["1/raw", content], ["1/metadata.yaml", recordOf(1)], ["latest", "1"]] as const;
      return this.writer.placeFolder(real, contents, workshop) ? metadata : undefined;
    }
    if (!added) return undefined;
    if (added.state === "unfinished") return void this.writer.remove(`${home}/${added.version}`);
    this.writer.changed(`${real}/${added.version}`, CHANGED_BY_A_VERSION);
    if (added.state === "unmarked") {
      this.#markNewest(home, 0);
      this.writer.remove(`${home}/${added.version}/${WITNESS_NAME}`);
    }
    this.#trim(home, entry);
    return metadata;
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
    const publish = (size: number, checksum: string, createdAt?: string): DataMetadata => {
      assertOpen();
      close();
      const metadata = completeMetadata(entry, version, size, checksum, createdAt);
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
      this.#trim(home, entry);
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
    if (!marked && this.writer.claimFolder(home)) return 0;
    const text = isComplete(`${home}/${marked}`) ? smallText(`${home}/${marked}/metadata.yaml`) : undefined;
    if (!text?.includes(ownerText(entry))) assertSameOwner(current(), entry);
    return text && marked >= LONG_HISTORY ? marked : numbered(home).at(-1) ?? 0;
  }

  #trim(home: string, { garbageCollection: kept }: NewVersion): void {
    if (!this.trims || typeof kept !== "number") return;
    completeVersions(home).slice(0, -kept).forEach((old) => this.remove(home, old));
  }

  /** A writer that began later may have finished sooner, and its mark is the one to stand. */
  #yieldToNewer(entry: string, version: number): void {
    if (isComplete(`${entry}/${version + 1}`)) this.#markNewest(entry, version);
  }

  #markNewest(entry: string, above: number): void {
    const newest = newestComplete(entry);
    if (!newest || newest <= above) return;
    this.writer.write(`${entry}/latest`, String(newest));
    this.#yieldToNewer(entry, newest);
  }
}

/** Parsing the metadata would be half of a write's work. In a file as we write it, the owner can be seen without. */
function ownerText({ ownerDefinition: { ownerType, ownerRef } }: NewVersion): string {
  return `\nownerDefinition:\n  ownerType: ${ownerType}\n  ownerRef: ${ownerRef}\n`;
}
