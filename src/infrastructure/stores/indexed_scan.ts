// A scan of the data that looks at the stamp of each file, and reads only those that the index does not know so.
import { utf8OrUndefined } from "../../domain/common/text.ts";
import type { DataStore } from "../../domain/data/data_store.ts";
import { isDataName, type ModelRef } from "../../domain/data/metadata.ts";
import {
  isReadable,
  type Scanned,
  type ScanScope,
  type Sieve,
  splitLatest,
  unlessRenamed,
} from "../../domain/data/scan.ts";
import { diskReader, ifPresent } from "../files/disk_reader.ts";
import { type Stamp, Stamps } from "../files/stamp.ts";
import type { Observer } from "../../domain/common/log.ts";
import type { SafeWriter } from "../files/safe_writer.ts";
import { DataIndex, type Front } from "./data_index.ts";
import { markedVersion, modelFolders, numbered, subfolders } from "./data_layout.ts";
import { type Common, type Head, type Known, packed, unpacked } from "./index_rows.ts";
import { type Sheet, SHEET_FROM, SheetMaker, sifted, sumOf } from "./sheet.ts";

/** Longer content is read when it is wanted, so that the index stays a small part of the store. */
const LONGEST_TEXT = 8192;
/** No entry has this name, so its row can describe the model's own folder. */
const FOLDER_ROW = "..";
/** A sheet is made anew once it is out of date for this share of the entries. */
const MOST_STALE = 0.05;

/** The older versions are the rest of a row. */
type Index = DataIndex<Common, Head, Known[]>;

export interface ScanSite {
  root: string;
  store: DataStore;
  indexFile: string;
  writer: SafeWriter;
  observer: Observer;
}

export function* indexedScan(
  { root, store, indexFile, writer, observer }: ScanSite,
  scope: ScanScope,
): Generator<Scanned> {
  const models = scope.models ?? modelFolders(root);
  if (!models.length) return;
  using index: Index = new DataIndex(indexFile, writer, observer);
  for (const { type, id } of models) {
    const scan = new ModelScan(root, { type, id }, store, index, scope);
    try {
      for (const page of scan.pages()) yield* page;
    } finally {
      scan.close();
    }
  }
}

class ModelScan {
  readonly #stamps: Stamps;
  readonly #key: string;
  readonly #home: string;
  readonly #seen: string[] = [];
  /** How many entries were not as a sheet has them. */
  #stale = 0;
  /** Adds an entry to a new sheet. */
  #note?: (name: string, stamp: Stamp, latest: Known[]) => void;

  constructor(
    root: string,
    private readonly model: ModelRef,
    private readonly store: DataStore,
    private readonly index: Index,
    private readonly scope: ScanScope,
  ) {
    this.#key = `${model.type}/${model.id}`;
    this.#home = `${root}/${this.#key}`;
    this.#stamps = new Stamps(this.#home);
  }

  close(): void {
    this.#stamps.close();
  }

  *pages(): Generator<Scanned[]> {
    const stamp = this.#stamps.of(".");
    const sieve = this.scope.versions === "latest" ? this.scope.sieve : undefined;
    const sheet = sieve && this.index.sheet(this.#key, sieve.key);
    const passing = sheet && sifted(sheet, sieve);
    if (passing) {
      yield* this.#bySheet(sheet, passing);
      yield* this.#unseen(stamp, (name) => this.index.head(this.#key, name));
      if (this.#stale > MOST_STALE * passing.length) this.index.saveSheet(this.#key, sieve.key);
      return;
    }
    const isWanted = sieve && !sheet &&
      (this.index.holdsMore(this.#key, SHEET_FROM) || !this.index.holdsMore(this.#key, 0));
    const maker = isWanted ? new SheetMaker() : undefined;
    if (sieve && maker) this.#note = (name, stamp, latest) => this.#addLine(maker, sieve, name, stamp, latest);
    yield* this.#byRows();
    yield* this.#unseen(stamp, () => undefined);
    if (sieve && maker && this.#seen.length >= SHEET_FROM) this.index.saveSheet(this.#key, sieve.key, String(maker));
  }

  *#byRows(): Generator<Scanned[]> {
    for (const rows of this.index.heads(this.#key)) {
      const page: Scanned[] = [];
      rows.forEach((row) => row.name === FOLDER_ROW || this.#entry(page, row.name, row));
      yield page;
    }
  }

  *#bySheet({ names, versions, sums }: Sheet, passing: boolean[]): Generator<Scanned[]> {
    const stamps = this.#stamps;
    const isRuledOut = (name: string, at: number): boolean => {
      if (passing[at]) return false;
      const version = Math.abs(versions[at]);
      const raw = versions[at] < 0 ? 1 : stamps.of(name, version, "raw");
      const sum = sumOf(stamps.of(name), stamps.of(name, version, "metadata.yaml"), raw);
      if (sum && sum === sums[at]) return this.#seen.push(name) > 0;
      this.#stale++;
      return false;
    };
    for (const name of names.filter((name, at) => !isRuledOut(name, at))) {
      const page: Scanned[] = [];
      this.#entry(page, name, this.index.head(this.#key, name));
      yield page;
    }
  }

  /** The entries that the model's folder, which has this stamp, holds besides those seen so far. */
  *#unseen(stamp: Stamp | undefined, rowOf: (name: string) => Front<Common, Head> | undefined): Generator<Scanned[]> {
    // With the count added, a row that another process dropped, or that we could not write, is missed.
    if (stamp && this.index.head(this.#key, FOLDER_ROW)?.head[0] === stamp + this.#seen.length) return;
    const seen = new Set(this.#seen);
    for (const name of subfolders(this.#home)) {
      if (seen.has(name) || !isDataName(name)) continue;
      const page: Scanned[] = [];
      this.#stale++;
      this.#entry(page, name, rowOf(name));
      yield page;
    }
    if (stamp) this.index.save(this.#key, FOLDER_ROW, [...packed(stamp + this.#seen.length, []), []]);
  }

  #addLine(maker: SheetMaker, sieve: Sieve, name: string, folderStamp: Stamp, latest: Known[]): void {
    if (latest.length !== 1) return maker.add(name);
    const [{ metadata: { version }, stamp, rawStamp }] = latest;
    const raw = this.scope.content ? rawStamp : undefined;
    const part = sieve.partOf(this.#scanned(latest[0], true));
    maker.add(name, raw === undefined ? -version : version, sumOf(folderStamp, stamp, raw ?? 1), part);
  }

  /** Adds the entry's versions that the scope asks for. The row is what the index has of it. */
  #entry(page: Scanned[], name: string, row?: Front<Common, Head>): void {
    let before = row?.head[0];
    let latest = row ? unpacked(name, row.common, row.head) : [];
    const stamp = this.#stamps.of(name);
    if (stamp === undefined) return this.index.save(this.#key, name);
    this.#seen.push(name);
    const { versions, content } = this.scope;
    const marked = versions === "current" ? markedVersion(`${this.#home}/${name}`) : undefined;
    const needsOlder = versions === "all" || (marked !== undefined && marked !== latest.at(-1)?.metadata.version);
    let older = needsOlder && before !== undefined ? this.index.rest(this.#key, name) : [];
    const holds = (known: Known): boolean => this.#holds(name, known, content);
    if (!stamp || stamp !== before || !latest.every(holds) || !older?.every(holds)) {
      const rest = before !== undefined && this.index.rest(this.#key, name) || [];
      ({ latest, older, trusted: before } = this.#reread(name, stamp, [...latest, ...rest]));
    }
    this.#note?.(name, before ?? 0, latest);

    let chosen = latest.map((known) => this.#scanned(known, true));
    if (versions !== "latest") {
      chosen = chosen.concat(older.map((known) => this.#scanned(known, false)))
        .sort((a, b) => a.metadata.version - b.metadata.version);
    }
    if (versions === "current") {
      const current = chosen.find(({ metadata }) => metadata.version === marked);
      chosen = current ? [current] : chosen.slice(-1);
    }
    unlessRenamed(chosen).forEach((one) => page.push(one));
  }

  #scanned({ metadata, text }: Known, isLatest: boolean): Scanned {
    return { model: this.model, metadata, isLatest, text: this.scope.content ? text : undefined };
  }

  #reread(name: string, stamp: Stamp, before: Known[]): { latest: Known[]; older: Known[]; trusted: Stamp } {
    const remembered = new Map(before.map((known) => [known.metadata.version, known]));
    const versions = numbered(`${this.#home}/${name}`);
    const sound = versions.flatMap((version): Known[] => {
      const known = remembered.get(version);
      if (known && this.#holds(name, known, true)) return [known];
      // Each stamp is taken before its file is read, so that a change in between is seen next time.
      const stamp = this.#stamps.of(name, version, "metadata.yaml");
      const metadata = this.store.metadata(this.model, name, version);
      return metadata ? [{ metadata, stamp: stamp ?? 0 }] : [];
    });
    const split = splitLatest(sound, ({ metadata }) => metadata);
    const latest = split.latest.map((known) => this.#withText(name, known));
    const older = split.older.map(({ metadata, stamp }) => ({ metadata, stamp }));
    // A version that is unfinished or damaged can become sound without a change to the entry's folder.
    const trusted = sound.length === versions.length ? stamp : 0;
    this.index.save(this.#key, name, [...packed(trusted, latest), older]);
    return { latest, older, trusted };
  }

  #withText(name: string, known: Known): Known {
    const { metadata, stamp, text } = known;
    if (text !== undefined || !isReadable(metadata)) return known;
    const path = `${this.#home}/${name}/${metadata.version}/raw`;
    const rawStamp = this.#stamps.of(name, metadata.version, "raw") ?? 0;
    const info = ifPresent(() => Deno.statSync(path));
    const bytes = info?.isFile && info.size <= LONGEST_TEXT ? diskReader.read(path) : undefined;
    return bytes ? { metadata, stamp, rawStamp, text: utf8OrUndefined(bytes) ?? "" } : known;
  }

  #holds(name: string, { metadata: { version }, stamp, rawStamp }: Known, withText: boolean | undefined): boolean {
    if (!stamp || stamp !== this.#stamps.of(name, version, "metadata.yaml")) return false;
    return !withText || rawStamp === undefined ||
      (rawStamp !== 0 && rawStamp === this.#stamps.of(name, version, "raw"));
  }
}
