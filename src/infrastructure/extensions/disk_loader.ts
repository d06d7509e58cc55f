import { join } from "pathe";
import { messageOf, SwampError } from "../../domain/common/errors.ts";
import { debug, EXTENSION_LOG, type Observer } from "../../domain/common/log.ts";
import { within } from "../../domain/common/timers.ts";
import { type Fields, once } from "../../domain/common/values.ts";
import { loadCel } from "../../domain/expressions/load_cel.ts";
import { judge, type Kind, type KindName, KINDS } from "../../domain/extensions/kinds.ts";
import type { Effort, ExtensionLoader, IndexedFile } from "../../domain/extensions/loader.ts";
import { walkFiles } from "../../domain/files/paths.ts";
import { diskReader } from "../files/disk_reader.ts";
import type { SafeWriter } from "../files/safe_writer.ts";
import { discover } from "./discovery.ts";
import { BUILDS, publishedPath } from "./index_file.ts";
import { type PulledExtension, readPulled } from "./lockfile.ts";
import { type Redo, refreshIndex } from "./refresh.ts";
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
  readonly #said = new Set<string>();

  constructor(private readonly site: LoaderSite) {}

  index(kind: KindName, effort: Effort): Promise<IndexedFile[]> {
    return this.#inTurn(kind, (_path, { passing }) => {
      if (effort === "fresh") return "rebuild";
      if (!passing || passing.at >= this.#startedAt) return false;
      const due = passing.hung
        ? effort === "patient"
        : effort !== "cached" || Date.now() - passing.at > TRUST_FAILURE_MS;
      return due && "retry";
    });
  }

  async load(file: IndexedFile): Promise<unknown> {
    try {
      return await this.#import(file);
    } catch (error) {
      // The cache may have been deleted or damaged. If the fault is the file's own, the new build will say so.
      debug(this.site.observer, `Rebuilding ${file.path}, whose bundle failed: ${messageOf(error)}`);
      const files = await this.#inTurn(file.kind, (path) => path === file.path && "rebuild");
      const rebuilt = files.find(({ path }) => path === file.path);
      if (rebuilt?.state !== "Indexed") throw rebuilt?.error ? new Error(rebuilt.error) : error;
      return await this.#import({ ...rebuilt, summary: file.summary });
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

  /** The module is judged again, because it may be damaged, or come out differently in another environment. */
  async #import({ kind, summary, bundlePath, usesCel }: IndexedFile): Promise<unknown> {
    await Promise.all([provideZod(), usesCel && loadCel()]);
    const module = await within<Fields>(IMPORT_LIMIT_MS, import(fileUrl(bundlePath)));
    if (!module) throw new Error(`its import did not finish within ${IMPORT_LIMIT_MS / 1000} s`);
    const verdict = judge(KINDS[kind], module);
    if ("problems" in verdict) throw new Error(verdict.problems.join("; "));
    if (!summary || verdict.summary?.key !== summary.key) throw new Error(`it no longer defines ${summary?.key}`);
    return module[summary.export];
  }

  /** Kinds are refreshed side by side, but each by one caller at a time, so that no file is built twice. */
  #inTurn(kind: KindName, redo: Redo): Promise<IndexedFile[]> {
    const refresh = (): Promise<IndexedFile[]> => this.#refresh(KINDS[kind], redo);
    const turn = this.#turns.get(kind)?.then(refresh, refresh) ?? refresh();
    this.#turns.set(kind, turn);
    return turn;
  }

  async #refresh(kind: Kind, redo: Redo): Promise<IndexedFile[]> {
    const { repository, localFolder } = this.site;
    const places = { repository, localFolder: localFolder(kind.folder), pulled: this.pulled() };
    const candidates = await discover(kind, { ...places, warn: (text) => this.#warn(text) });
    if (!candidates.length) return [];
    return await refreshIndex(candidates, redo, {
      ...this.site,
      kind,
      cache: this.#cache(kind),
      runtime: this.#runtime,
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
