import { join } from "pathe";
import { messageOf, SwampError } from "../../domain/common/errors.ts";
import { debug, EXTENSION_LOG, type Observer } from "../../domain/common/log.ts";
import { within } from "../../domain/common/timers.ts";
import { type Fields, once } from "../../domain/common/values.ts";
import { loadCel } from "../../domain/expressions/load_cel.ts";
import { declaresExport, type Kind, type KindName, KINDS, validExport } from "../../domain/extensions/kinds.ts";
import type { Effort, ExtensionLoader, IndexedFile } from "../../domain/extensions/loader.ts";
import { searchableText } from "../../domain/files/decode.ts";
import { walkFiles } from "../../domain/files/paths.ts";
import { diskReader, ifPresent } from "../files/disk_reader.ts";
import type { SafeWriter } from "../files/safe_writer.ts";
import { isUnwritable, spareFolder } from "../files/spare_folder.ts";
import type { BuildSite } from "./builder.ts";
import { type Candidate, discover, installedDocuments, searchPlaces } from "./discovery.ts";
import { BUILDS, publishedPath } from "./index_file.ts";
import { missingSources, type PulledExtension, readPulled } from "./lockfile.ts";
import { type Redo, refreshIndex } from "./refresh.ts";
import { EmbeddedDenoRuntime } from "./runtime.ts";
import { provideZod } from "./shared_zod.ts";
import { Shortcut } from "./shortcut.ts";
import { fileUrl } from "./urls.ts";

export interface LoaderSite {
  repository: string;
  version: string;
  writer: SafeWriter;
  observer: Observer;
  /** The absolute folder of the repository's own files of a kind. */
  localFolder(kindFolder: string): string;
  /** Whether model files are always indexed by way of `probeConfined`. */
  confined: boolean;
  probeConfined: NonNullable<BuildSite["probeConfined"]>;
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
  /** The builds that have taken the place of damaged ones. */
  readonly #rebuilt = new Map<string, string>();
  readonly #standalone = new Map<string, Promise<Uint8Array>>();
  #usesSpare = false;

  constructor(private readonly site: LoaderSite) {}

  index(kind: KindName, effort: Effort, confined = false): Promise<IndexedFile[]> {
    return this.#inTurn(kind, confined, effort === "fresh", (path, { passing }) => {
      if (effort === "fresh") return "rebuild";
      if (passing?.confined && !confined && !this.site.confined) return "retry";
      if (!passing || passing.at >= this.#startedAt) return false;
      const due = passing.hung
        ? effort === "patient"
        : effort !== "cached" || Date.now() - passing.at > TRUST_FAILURE_MS || (kind === "model" && addsToType(path));
      return due && "retry";
    });
  }

  async load(file: IndexedFile): Promise<unknown> {
    try {
      return await this.#import(file);
    } catch (error) {
      // The cache may have been deleted or damaged. If the fault is the file's own, the new build will say so.
      return await this.#import(await this.rebuild(file, messageOf(error), false));
    }
  }

  /** Builds again a file whose bundle has failed for this reason. Rejects if that does not mend it. */
  async rebuild(file: IndexedFile, reason: string, confined: boolean): Promise<IndexedFile> {
    debug(this.site.observer, `Rebuilding ${file.path}, whose bundle failed: ${reason}`);
    const files = await this.#inTurn(file.kind, confined, true, (path) => path === file.path && "rebuild");
    const rebuilt = files.find(({ path }) => path === file.path);
    if (rebuilt?.state !== "Indexed") throw new Error(rebuilt?.error ?? reason);
    this.#rebuilt.set(file.bundlePath, rebuilt.bundlePath);
    return { ...rebuilt, summary: file.summary };
  }

  standalone(files: IndexedFile[]): Promise<Uint8Array> {
    const builds = files.map((file) => ({
      ...file,
      bundlePath: this.#rebuilt.get(file.bundlePath) ?? file.bundlePath,
    }));
    const key = builds.map(({ bundlePath }) => bundlePath).join();
    const { writer } = builds[0].bundlePath.startsWith(`${this.site.repository}/.swamp/`) ? this.site : spareFolder();
    const bundle = this.#standalone.get(key) ?? import("./standalone.ts")
      .then(({ standaloneBundle }) => standaloneBundle(builds, { ...this.site, runtime: this.#runtime(), writer }));
    this.#standalone.set(key, bundle);
    return bundle;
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

  async #import({ kind, summary, bundlePath, usesCel, usesDescriptors }: IndexedFile): Promise<unknown> {
    await Promise.all([provideZod(), usesCel && loadCel(), usesDescriptors && this.site.observer.guardStdout?.()]);
    const module = await within<Fields>(IMPORT_LIMIT_MS, import(fileUrl(bundlePath)));
    if (!module) throw new Error(`its import did not finish within ${IMPORT_LIMIT_MS / 1000} s`);
    return validExport(KINDS[kind], module, summary);
  }

  /**
   * Kinds are refreshed side by side, but each by one caller at a time, so that no file is built twice. With `insists`,
   * `redo` may ask for a file that has loaded well.
   */
  #inTurn(kind: KindName, confined: boolean, insists: boolean, redo: Redo): Promise<IndexedFile[]> {
    const refresh = (): Promise<IndexedFile[]> =>
      this.#find(KINDS[kind], confined || this.site.confined, insists, redo);
    const turn = this.#turns.get(kind)?.then(refresh, refresh) ?? refresh();
    this.#turns.set(kind, turn);
    return turn;
  }

  async #find(kind: Kind, confined: boolean, insists: boolean, redo: Redo): Promise<IndexedFile[]> {
    const { repository, version, localFolder } = this.site;
    const [pulled, warn] = [this.pulled(), (text: string): void => this.#warn(text)];
    if (kind.form === "document") {
      return await this.#refresh(kind, installedDocuments(kind, repository, pulled), confined, redo);
    }
    const places = await searchPlaces(kind, { repository, localFolder: localFolder(kind.folder), pulled, warn });
    const shortcut = new Shortcut(repository, this.#cache(kind), JSON.stringify([version, repository, places]));
    const recalled = insists || this.#usesSpare ? undefined : shortcut.recall();
    const found = recalled ?? discover(places, shortcut.reader);
    if (pulled.size) {
      missingSources(repository, pulled, kind.folder, new Set(found.map(({ path }) => path))).forEach(warn);
    }
    return recalled ?? await this.#refresh(kind, found, confined, redo, shortcut);
  }

  async #refresh(
    kind: Kind,
    candidates: Candidate[],
    confined: boolean,
    redo: Redo,
    shortcut?: Shortcut,
  ): Promise<IndexedFile[]> {
    if (!candidates.length) return [];
    const probeConfined = confined && kind.name === "model" ? this.site.probeConfined : undefined;
    const site = { ...this.site, kind, cache: this.#cache(kind), runtime: this.#runtime, probeConfined };
    try {
      const files = this.#usesSpare ? undefined : await refreshIndex(candidates, redo, { ...site, shortcut });
      // The bundler writes by itself, and tells of a full disk as of a fault in the file.
      if (files && !files.some(({ error }) => error?.includes("No space left on device"))) return files;
    } catch (error) {
      if (!isUnwritable(error, site.cache)) throw error;
    }
    this.#usesSpare = true;
    const { folder, writer } = spareFolder();
    return await refreshIndex(candidates, redo, { ...site, cache: join(folder, kind.cache), writer });
  }

  #cache(kind: Kind): string {
    return join(this.site.repository, ".swamp", kind.cache);
  }

  #warn(text: string): void {
    if (!this.#said.has(text)) this.site.observer.log({ level: "warning", category: EXTENSION_LOG, text });
    this.#said.add(text);
  }
}

/** No type is missing for want of such a file, which would have it tried again; but a check that it adds is. */
function addsToType(path: string): boolean {
  return declaresExport(searchableText(ifPresent(() => Deno.readFileSync(path))), ["extension"]);
}
