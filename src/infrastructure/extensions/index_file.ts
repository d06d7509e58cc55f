import { join, relative } from "pathe";
import { fnv1a } from "../../domain/common/hash.ts";
import { isFields, jsonOrUndefined } from "../../domain/common/values.ts";
import type { Summary } from "../../domain/extensions/kinds.ts";
import type { ExtensionFile, LoadState } from "../../domain/extensions/loader.ts";
import { diskReader, ifPresent } from "../files/disk_reader.ts";
import type { SafeWriter } from "../files/safe_writer.ts";
import type { FileState } from "./file_states.ts";

/** What came of building and importing one entry file. */
export interface Outcome {
  state: LoadState;
  /** Absent for a file that failed, and for one that turned out to export nothing of its kind. */
  summary?: Summary;
  error?: string;
  /** Relative to the kind's cache. */
  bundle?: string;
  usesCel?: boolean;
  /** For a failure that may pass by itself: when it happened, and whether the file hung. */
  passing?: { at: number; hung: boolean };
}

export interface IndexEntry extends Outcome {
  /** The keys of the files that it is built from. */
  inputs: string[];
  /** Those of them that hold its import map. */
  configs: string;
  fingerprint: string;
}

/** Keys are paths relative to the repository, so that it can be moved. */
export interface Index {
  /** The program's version: another one may bundle or judge differently. */
  builder: string;
  files: Record<string, FileState>;
  entries: Record<string, IndexEntry>;
}

const INDEX_FILE = "index.v1.json";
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

export function saveIndex(cache: string, index: Index, writer: SafeWriter): void {
  writer.write(join(cache, INDEX_FILE), JSON.stringify(index), { cache: true });
  const used = new Set(Object.values(index.entries).map(({ bundle }) => bundle?.split("/")[1]));
  for (const { name } of diskReader.list(join(cache, BUILDS))) {
    const folder = join(cache, BUILDS, name);
    if (used.has(name)) continue;
    const age = Date.now() - Number(ifPresent(() => Deno.statSync(folder))?.mtime);
    if (age > KEEP_UNUSED_MS) writer.remove(folder, { cache: true });
  }
}

/** Where other tools look for a file's bundle, and where that of a pulled extension arrives. */
export function publishedPath(cache: string, repository: string, { folder, path }: ExtensionFile): string {
  return `${cache}/${fnv1a(relative(repository, folder))}${path.slice(folder.length).replace(/\.ts$/, ".js")}`;
}
