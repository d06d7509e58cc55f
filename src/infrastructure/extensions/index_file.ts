import { join, relative } from "pathe";
import { fnv1a } from "../../domain/common/hash.ts";
import { isFields, jsonOrUndefined, own } from "../../domain/common/values.ts";
import type { Summary } from "../../domain/extensions/kinds.ts";
import type { ExtensionFile, LoadState } from "../../domain/extensions/loader.ts";
import { diskReader, ifPresent } from "../files/disk_reader.ts";
import type { SafeWriter } from "../files/safe_writer.ts";
import type { FileState } from "./file_states.ts";
import type { Pattern } from "./patterns.ts";

/** What came of building and importing one entry file. */
export interface Outcome {
  state: LoadState;
  /** Absent for a file that failed, and for one that turned out to export nothing of its kind. */
  summary?: Summary;
  error?: string;
  /** Relative to the kind's cache. */
  bundle?: string;
  usesCel?: boolean;
  usesDescriptors?: boolean;
  trespass?: string;
  /** An input changed while it was built, or it holds a file that is not watched. It serves only its own command. */
  disturbed?: boolean;
  /** For a failure that may pass by itself: when it happened, whether the file hung, and whether in a sandbox. */
  passing?: { at: number; hung: boolean; confined?: boolean };
}

export interface IndexEntry extends Outcome {
  /** The keys of the files that it is built from. */
  inputs: string[];
  /** Those of them that hold its import map. */
  configs: string;
  /** Those of its computed imports, as keys. */
  patterns?: Pattern[];
  /** For a file that failed: what it defined when it last loaded. */
  lost?: Summary;
  fingerprint: string;
}

/** Keys are paths relative to the repository, so that it can be moved. */
export interface Index {
  /** The program's version: another one may bundle or judge differently. */
  builder: string;
  files: Record<string, FileState>;
  entries: Record<string, IndexEntry>;
  /** When each build that no entry uses was first found so. */
  dropped?: Record<string, number>;
}

export const INDEX_FILE = "index.v1.json";
/** Below the cache: a folder for each call of the bundler, never changed once it is in the index. */
export const BUILDS = "builds";
/** A running command may still import a lazy part of a build that the index has dropped. */
const KEEP_UNUSED_MS = 60 * 60 * 1000;

/** The saved index, or an empty one if it is missing, damaged or another version's. */
export function readIndex(cache: string, builder: string): Index {
  const saved = jsonOrUndefined(ifPresent(() => Deno.readTextFileSync(join(cache, INDEX_FILE))) ?? "");
  const usable = isFields(saved) && saved.builder === builder && isFields(saved.files) && isFields(saved.entries) &&
    Object.values(saved.files).every(Array.isArray) &&
    Object.values(saved.entries).every((entry) => isFields(entry) && Array.isArray(entry.inputs));
  return usable ? saved as unknown as Index : { builder, files: {}, entries: {} };
}

/** Saves the index, and removes the builds that it has not used for an hour. */
export function saveIndex(cache: string, index: Index, writer: SafeWriter, now = Date.now()): void {
  const used = new Set(Object.values(index.entries).map(({ bundle }) => bundle?.split("/")[1]));
  const dropped: Record<string, number> = {};
  for (const { name } of diskReader.list(join(cache, BUILDS))) {
    if (used.has(name)) continue;
    const since = own(index.dropped, name) ?? now;
    if (now - since > KEEP_UNUSED_MS) writer.remove(join(cache, BUILDS, name), { cache: true });
    else dropped[name] = since;
  }
  writer.write(join(cache, INDEX_FILE), JSON.stringify({ ...index, dropped }), { cache: true });
}

/** Where other tools look for a file's bundle, and where that of a pulled extension arrives. */
export function publishedPath(cache: string, repository: string, { folder, path }: ExtensionFile): string {
  return `${cache}/${fnv1a(relative(repository, folder))}${path.slice(folder.length).replace(/\.ts$/, ".js")}`;
}
