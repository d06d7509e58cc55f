// A scan of the data that looks at the stamp of each file, and reads only those that the index does not know so.
import { utf8OrUndefined } from "../../domain/common/text.ts";
import type { DataStore } from "../../domain/data/data_store.ts";
import { type DataMetadata, isDataName, type ModelRef } from "../../domain/data/metadata.ts";
import { isReadable, type Scanned, type ScanScope, splitLatest, unlessRenamed } from "../../domain/data/scan.ts";
import { diskReader, ifPresent } from "../files/disk_reader.ts";
import { type Stamp, Stamps } from "../files/stamp.ts";
import type { Observer } from "../../domain/common/log.ts";
import type { SafeWriter } from "../files/safe_writer.ts";
import { DataIndex } from "./data_index.ts";
import { markedVersion, modelFolders, numbered, subfolders } from "./data_layout.ts";

/** Longer content is read when it is wanted, so that the index stays a small part of the store. */
const LONGEST_TEXT = 8192;
/** No entry has this name, so its row can describe the model's own folder. */
const FOLDER_ROW = "..";

/** A version as it was read. Only a latest one has its text, if that is short. */
type Known = [metadata: DataMetadata, stamp: Stamp, rawStamp?: Stamp, text?: string];
/** The stamp of the entry's folder, and its latest versions. The older ones are the rest of its row. */
type Head = [stamp: Stamp, latest: Known[]];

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
  using index = new DataIndex<Head, Known[]>(indexFile, writer, observer);
  for (const { type, id } of models) {
    const scan = new ModelScan(root, { type, id }, store, index, scope);
    try {
      yield* scan.all();
    } finally {
      scan.close();
    }
  }
}

class ModelScan {
  readonly #stamps: Stamps;
  readonly #key: string;
  readonly #home: string;

  constructor(
    root: string,
    private readonly model: ModelRef,
    private readonly store: DataStore,
    private readonly index: DataIndex<Head, Known[]>,
    private readonly scope: ScanScope,
  ) {
    this.#key = `${model.type}/${model.id}`;
    this.#home = `${root}/${this.#key}`;
    this.#stamps = new Stamps(this.#home);
  }

  close(): void {
    this.#stamps.close();
  }

  *all(): Generator<Scanned> {
    const stamp = this.#stamps.of(".");
    const seen = new Set<string>();
    let listed: number | undefined;
    for (const [name, head] of this.index.heads(this.#key)) {
      const found = name === FOLDER_ROW ? void (listed = head[0]) : this.#entry(name, head);
      if (!found) continue;
      seen.add(name);
      yield* unlessRenamed(found);
    }
    // With the count added, a row that another process dropped, or that we could not write, is missed.
    if (stamp && listed === stamp + seen.size) return;
    for (const name of subfolders(this.#home)) {
      const found = !seen.has(name) && isDataName(name) && this.#entry(name);
      if (!found) continue;
      seen.add(name);
      yield* unlessRenamed(found);
    }
    if (stamp) this.index.save(this.#key, FOLDER_ROW, [[stamp + seen.size, []], []]);
  }

  /** The entry's versions that the scope asks for; `undefined` if it is gone. */
  #entry(name: string, head?: Head): Scanned[] | undefined {
    const stamp = this.#stamps.of(name);
    if (stamp === undefined) return void this.index.save(this.#key, name);
    const { versions, content } = this.scope;
    const marked = versions === "current" ? markedVersion(`${this.#home}/${name}`) : undefined;
    let latest = head?.[1] ?? [];
    const needsOlder = versions === "all" || (marked !== undefined && marked !== latest.at(-1)?.[0].version);
    let older = needsOlder && head ? this.index.rest(this.#key, name) : [];
    const holds = (known: Known): boolean => this.#holds(name, known, content);
    if (!stamp || stamp !== head?.[0] || !latest.every(holds) || !older?.every(holds)) {
      [latest, older] = this.#reread(name, stamp, [...latest, ...head && this.index.rest(this.#key, name) || []]);
    }

    const scanned = (isLatest: boolean) => ([metadata, , , text]: Known): Scanned => ({
      model: this.model,
      metadata,
      isLatest,
      text: content ? text : undefined,
    });
    if (versions === "latest") return latest.map(scanned(true));
    const all = [...older.map(scanned(false)), ...latest.map(scanned(true))]
      .sort((a, b) => a.metadata.version - b.metadata.version);
    const current = all.find(({ metadata }) => metadata.version === marked) ?? all.at(-1);
    return versions === "all" ? all : current ? [current] : [];
  }

  #reread(name: string, stamp: Stamp, before: Known[]): [latest: Known[], older: Known[]] {
    const remembered = new Map(before.map((known) => [known[0].version, known]));
    const versions = numbered(`${this.#home}/${name}`);
    const sound = versions.flatMap((version): Known[] => {
      const known = remembered.get(version);
      if (known && this.#holds(name, known, true)) return [known];
      // Each stamp is taken before its file is read, so that a change in between is seen next time.
      const stamp = this.#stamps.of(`${name}/${version}/metadata.yaml`);
      const metadata = this.store.metadata(this.model, name, version);
      return metadata ? [[metadata, stamp ?? 0]] : [];
    });
    const { latest, older } = splitLatest(sound, ([metadata]) => metadata);
    const row: [Known[], Known[]] = [
      latest.map((known) => this.#withText(name, known)),
      older.map(([metadata, stamp]) => [metadata, stamp]),
    ];
    // A version that is unfinished or damaged can become sound without a change to the entry's folder.
    this.index.save(this.#key, name, [[sound.length === versions.length ? stamp : 0, row[0]], row[1]]);
    return row;
  }

  #withText(name: string, known: Known): Known {
    const [metadata, stamp, , text] = known;
    if (text !== undefined || !isReadable(metadata)) return known;
    const path = `${this.#home}/${name}/${metadata.version}/raw`;
    const rawStamp = this.#stamps.of(`${name}/${metadata.version}/raw`);
    const info = ifPresent(() => Deno.statSync(path));
    const bytes = info?.isFile && info.size <= LONGEST_TEXT ? diskReader.read(path) : undefined;
    return bytes ? [metadata, stamp, rawStamp ?? 0, utf8OrUndefined(bytes) ?? ""] : known;
  }

  #holds(name: string, [{ version }, stamp, rawStamp]: Known, withText: boolean | undefined): boolean {
    if (!stamp || stamp !== this.#stamps.of(`${name}/${version}/metadata.yaml`)) return false;
    return !withText || rawStamp === undefined ||
      (rawStamp !== 0 && rawStamp === this.#stamps.of(`${name}/${version}/raw`));
  }
}
