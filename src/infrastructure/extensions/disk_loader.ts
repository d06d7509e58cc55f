import { join, relative } from "pathe";
import { messageOf, SwampError } from "../../domain/common/errors.ts";
import { sha256 } from "../../domain/common/hash.ts";
import { debug, EXTENSION_LOG, type Observer } from "../../domain/common/log.ts";
import { mapPooled, within } from "../../domain/common/timers.ts";
import { type Fields, once, own } from "../../domain/common/values.ts";
import { loadCel } from "../../domain/expressions/load_cel.ts";
import { type Kind, type KindName, KINDS, looksLikeEntry } from "../../domain/extensions/kinds.ts";
import type { Effort, ExtensionLoader, IndexedFile } from "../../domain/extensions/loader.ts";
import { walkFiles } from "../../domain/files/paths.ts";
import { diskReader } from "../files/disk_reader.ts";
import type { SafeWriter } from "../files/safe_writer.ts";
import { type Candidate, discover } from "./discovery.ts";
import { FileStates, whyUnreadable } from "./file_states.ts";
import { BUILDS, type IndexEntry, publishedPath, readIndex, saveIndex } from "./index_file.ts";
import { type PulledExtension, readPulled } from "./lockfile.ts";
import { projectFileFinder } from "./project_files.ts";
import { EmbeddedDenoRuntime } from "./runtime.ts";
import { provideZod } from "./shared_zod.ts";
import { fileUrl } from "./urls.ts";

export interface LoaderSite {
  repository: string;
  version: string;
  writer: SafeWriter;
  observer: Observer;
  /** The absolute folder of the repository's own files of a kind. */
  localFolder(kindFolder: string): string;
}

/** How long any command trusts a failure that may pass by itself. */
const TRUST_FAILURE_MS = 60_000;
/** It was imported once within less, when it was indexed. */
const IMPORT_LIMIT_MS = 30_000;

/** The one loader, for every kind: an index of the files on disk, kept current, and the bundles that it points to. */
export class DiskExtensionLoader implements ExtensionLoader {
  readonly #runtime = once(() => new EmbeddedDenoRuntime());
  readonly #startedAt = Date.now();
  readonly #turns = new Map<KindName, Promise<unknown>>();
  readonly #needsCel = new Set<string>();
  readonly #said = new Set<string>();

  constructor(private readonly site: LoaderSite) {}

  index(kind: KindName, effort: Effort): Promise<IndexedFile[]> {
    return this.#inTurn(kind, (_path, { passing }) => {
      if (effort === "fresh") return true;
      if (!passing || passing.at >= this.#startedAt) return false;
      return passing.hung ? effort === "patient" : effort !== "cached" || Date.now() - passing.at > TRUST_FAILURE_MS;
    });
  }

  async load(file: IndexedFile): Promise<Fields> {
    try {
      return await this.#import(file);
    } catch (error) {
      // The cache may have been deleted or damaged. If the fault is the file's own, the new build will say so.
      debug(this.site.observer, `Rebuilding ${file.path}, whose bundle failed: ${messageOf(error)}`);
      const rebuilt = (await this.#inTurn(file.kind, (path) => path === file.path)).find(({ path }) =>
        path === file.path
      );
      if (rebuilt?.state !== "Indexed") throw rebuilt?.error ? new Error(rebuilt.error) : error;
      return await this.#import(rebuilt);
    }
  }

  pulled(): Map<string, PulledExtension> {
    try {
      return readPulled(this.site.repository, this.site.localFolder(KINDS.model.folder));
    } catch (error) {
      if (!(error instanceof SwampError)) throw error;
      this.#warn(`${error.message.replace(/\s*\n\s*/g, " ")}; no pulled extension is loaded`);
      return new Map();
    }
  }

  orphanBundles(kind: KindName, files: IndexedFile[]): string[] {
    const { repository } = this.site;
    const cache = this.#cache(KINDS[kind]);
    const owned = new Set([
      ...files.map((file) => publishedPath(cache, repository, file)),
      ...Array.from(this.pulled().values()).flatMap(({ files }) => files.map((file) => join(repository, file))),
    ]);
    return walkFiles(diskReader, cache, { enter: (folder) => folder !== join(cache, BUILDS) })
      .filter((path) => path.endsWith(".js") && !owned.has(path));
  }

  runtimePath(): string {
    return this.#runtime().path;
  }

  async #import({ bundlePath }: IndexedFile): Promise<Fields> {
    await Promise.all([provideZod(), this.#needsCel.has(bundlePath) && loadCel()]);
    const module = await within<Fields>(IMPORT_LIMIT_MS, import(fileUrl(bundlePath)));
    if (!module) throw new Error(`its import did not finish within ${IMPORT_LIMIT_MS / 1000} s`);
    return module;
  }

  /** Kinds are refreshed side by side, but each by one caller at a time, so that no file is built twice. */
  #inTurn(kind: KindName, redo: (path: string, entry: IndexEntry) => boolean): Promise<IndexedFile[]> {
    const refresh = (): Promise<IndexedFile[]> => this.#refresh(KINDS[kind], redo);
    const turn = this.#turns.get(kind)?.then(refresh, refresh) ?? refresh();
    this.#turns.set(kind, turn);
    return turn;
  }

  async #refresh(kind: Kind, redo: (path: string, entry: IndexEntry) => boolean): Promise<IndexedFile[]> {
    const { repository, version, writer, observer } = this.site;
    const places = { repository, localFolder: this.site.localFolder(kind.folder), pulled: this.pulled() };
    const candidates = await discover(kind, { ...places, warn: (text) => this.#warn(text) });
    if (!candidates.length) return [];

    const cache = this.#cache(kind);
    const keyOf = (path: string): string =>
      path.startsWith(`${repository}/`) ? path.slice(repository.length + 1) : relative(repository, path);
    const saved = readIndex(cache, version);
    const states = new FileStates(saved.files, (key) => `${repository}/${key}`, (text) => looksLikeEntry(kind, text));
    const projectFilesOf = projectFileFinder();
    const entries: Record<string, IndexEntry> = {};
    const stale: { file: Candidate; projectFiles: string[] }[] = [];

    for (const file of candidates.filter(({ unreadable }) => !unreadable)) {
      const key = keyOf(file.path);
      const state = await states.look(key);
      file.unreadable = whyUnreadable(state);
      if (!state[2]) continue;
      const projectFiles = projectFilesOf(file);
      const entry = own(saved.entries, key);
      let current = entry?.configs === projectFiles.map(keyOf).join() && !redo(file.path, entry);
      for (const input of entry?.inputs ?? []) current &&= await states.isUnchanged(input);
      if (entry && current) entries[key] = entry;
      else stale.push({ file, projectFiles });
    }

    if (stale.length) {
      const hashes = (paths: string[]): Promise<string[]> =>
        mapPooled(paths, 1, async (path) => (await states.look(keyOf(path)))[1]);
      await hashes(stale.flatMap(({ projectFiles }) => projectFiles));
      const { buildAll } = await import("./builder.ts");
      const onInputs = async (paths: string[]): Promise<void> => void await hashes(paths);
      const built = await buildAll(stale, {
        kind,
        repository,
        cache,
        writer,
        observer,
        runtime: this.#runtime(),
        onInputs,
      });
      for (const [index, { file, projectFiles }] of stale.entries()) {
        const inputs = [...built[index].inputs, ...projectFiles].sort();
        entries[keyOf(file.path)] = {
          ...built[index].outcome,
          inputs: inputs.map(keyOf),
          configs: projectFiles.map(keyOf).join(),
          fingerprint: await sha256((await hashes(inputs)).join()),
        };
      }
    }
    if (stale.length || states.changed) saveIndex(cache, { builder: version, files: states.current, entries }, writer);

    return candidates.flatMap(({ unreadable, ...file }): IndexedFile[] => {
      if (unreadable) {
        return [{ ...file, state: "EntryPointUnreadable", error: unreadable, fingerprint: "", bundlePath: "" }];
      }
      const entry = own(entries, keyOf(file.path));
      if (!entry || !(entry.summary || entry.error)) return [];
      const { state, summary, error, fingerprint } = entry;
      const bundlePath = entry.bundle ? `${cache}/${entry.bundle}` : "";
      if (entry.usesCel) this.#needsCel.add(bundlePath);
      return [{ ...file, state, summary, error, fingerprint, bundlePath }];
    });
  }

  #cache(kind: Kind): string {
    return join(this.site.repository, ".swamp", kind.cache);
  }

  #warn(text: string): void {
    if (!this.#said.has(text)) this.site.observer.log({ level: "warning", category: EXTENSION_LOG, text });
    this.#said.add(text);
  }
}
