// The processes of the sandbox driver: one for each type, so that no extension shares memory with another.
import { join, relative } from "pathe";
import { messageOf, SwampError } from "../../domain/common/errors.ts";
import type { Observer } from "../../domain/common/log.ts";
import { own } from "../../domain/common/values.ts";
import { believed } from "../../domain/drivers/answers.ts";
import type { SandboxConfig } from "../../domain/drivers/config.ts";
import { explainDenials, isDenial } from "../../domain/drivers/denials.ts";
import type { PendingOutput } from "../../domain/drivers/driver.ts";
import type { Sandbox, SandboxedRun, Say } from "../../domain/drivers/drivers.ts";
import { type JobRequest, type ModelState, outputsOf, traceVariables } from "../../domain/drivers/job.ts";
import { shippedFiles } from "../../domain/drivers/shipped_files.ts";
import type { Assembly } from "../../domain/extensions/confinement.ts";
import type { Verdict } from "../../domain/extensions/kinds.ts";
import type { IndexedFile } from "../../domain/extensions/loader.ts";
import type { ModelCode } from "../../domain/models/in_process_type.ts";
import type { ModelType } from "../../domain/models/model_type.ts";
import type { Report, ReportInfo } from "../../domain/reports/report.ts";
import type { Finding } from "../extensions/prober.ts";
import { MOST_IN_PROCESS } from "../extensions/runtime.ts";
import { fileUrl } from "../extensions/urls.ts";
import { diskReader } from "../files/disk_reader.ts";
import type { Part } from "../runner/protocol.ts";
import { Conversation } from "./conversation.ts";
import { type Site, startDeno } from "./deno_child.ts";
import { temporary, writeAssets } from "./job_folder.ts";
import { type Ask, type Described, sandboxedReport, sandboxedType, withBuiltIn } from "./sandboxed_code.ts";

export interface SandboxSite extends Site {
  /** The path of `runner/sandboxed.ts`, built. */
  script: string;
  /** The folders of the model files' builds. */
  builds(): string[];
  observer: Observer;
  /** For the code that no run's config is for. */
  fallback(): SandboxConfig;
  rebuild(file: IndexedFile, reason: string): Promise<IndexedFile>;
}

interface Room {
  talk: Conversation;
  /** Where the extensions' own files go, if there are any. The process may read it. */
  folder: string;
  removeFolder(): void;
  /** By the path of the code that they belong to. */
  stocked: Map<string, string>;
}

const IMPORT_LIMIT_MS = 10_000;
/** A command that looks at many types keeps the processes of the last few. */
const MOST_ROOMS = 4;

export class LocalSandbox implements Sandbox {
  readonly #rooms = new Map<string, Room>();
  readonly #closing: Promise<void>[] = [];
  readonly #types = new Map<string, { type: ModelType; ask: Ask }>();

  constructor(private readonly site: SandboxSite, private readonly run?: SandboxedRun) {
    if (run) this.#room(run.type);
  }

  async type(builtIn: ModelCode | undefined, given: IndexedFile[], on: Assembly): Promise<ModelType | undefined> {
    const { files, described } = await this.#load(given, on, true);
    const isWhole = files.length > 0 && (builtIn !== undefined || files[0].path === given[0].path);
    const ask = this.#asker(files);
    const added = isWhole && described ? sandboxedType(files, described, ask, on) : undefined;
    if (added) this.#types.set(added.description.type, { type: added, ask });
    return builtIn ? withBuiltIn(builtIn, added, on) : added;
  }

  report(file: IndexedFile, info: ReportInfo): Promise<Report> {
    const refuse: Ask = () => Promise.reject(new Error(file.trespass));
    return Promise.resolve(sandboxedReport(file, info, file.trespass ? refuse : this.#asker([file])));
  }

  async execute(request: JobRequest, state: ModelState, say: Say): Promise<PendingOutput[]> {
    const found = this.#types.get(request.modelType);
    if (!found) throw new Error(`This sandbox has not loaded ${request.modelType}`);
    const answers = {
      async item(name: unknown, bare: unknown): Promise<unknown> {
        const item = await state.item(String(name), bare === true);
        return item && { version: item.version, content: item.content?.toBase64() };
      },
      secret: (reference: unknown) => state.secret(String(reference)),
    };
    const origin = own(found.type.description.methods, request.methodName)?.origin;
    return outputsOf(await found.ask("execute", { request }, { say, answers }, origin));
  }

  /** Imports bundles that nobody has seen. They share a process while all is well, and no run's config is for them. */
  async probe(bundles: string[], onFinding?: () => void): Promise<Finding[]> {
    const findings: Finding[] = [];
    let shared: Conversation | undefined;
    const start = (): Conversation => this.#start(undefined, () => {}, []);
    for (const bundle of bundles) {
      const isAlone = !shared;
      let finding = await probeIn(shared ??= start(), bundle);
      if ("thrown" in finding ? !finding.denied : "problems" in finding) {
        // An earlier file may be to blame, and this one may have spoilt the process for the next.
        await shared.close();
        if (!isAlone) finding = await probeIn(shared = start(), bundle);
        await shared.close();
        shared = undefined;
      }
      if (findings.push(finding) % MOST_IN_PROCESS === 0) {
        await shared?.close();
        shared = undefined;
      }
      onFinding?.();
    }
    await shared?.close();
    return findings;
  }

  async close(): Promise<void> {
    for (const key of [...this.#rooms.keys()]) this.#vacate(key);
    await Promise.all(this.#closing);
  }

  /** The files that load, and what they make together. */
  async #load(
    given: IndexedFile[],
    on: Assembly,
    mayRebuild: boolean,
  ): Promise<{ files: IndexedFile[]; described?: Described }> {
    for (const file of given) if (file.trespass) on.onFailure(file, file.trespass);
    const files = given.filter(({ trespass }) => !trespass);
    if (!files.length) return { files };
    const { talk } = this.#room(files[0].summary?.key ?? "");
    let described: Described;
    try {
      described = believed<Described>(
        "describe",
        await talk.call("describe", { parts: partsOf(files) }, {}, 3 * IMPORT_LIMIT_MS),
      );
    } catch (error) {
      this.run?.signal?.throwIfAborted();
      for (const file of files) on.onFailure(file, messageOf(error));
      return { files: [] };
    }
    const reasons = described.failures;
    if (!files.some(({ path }) => Object.hasOwn(reasons, path))) return { files, described };

    const rest: IndexedFile[] = [];
    for (const file of files) {
      const reason = own(reasons, file.path);
      try {
        // The cache may have been deleted or damaged. If the fault is the file's own, the new build will say so.
        if (reason !== undefined && (!mayRebuild || isDenial(reason))) throw new Error(explainDenials(reason));
        rest.push(reason === undefined ? file : await this.site.rebuild(file, reason));
      } catch (error) {
        on.onFailure(file, messageOf(error));
      }
    }
    return await this.#load(rest, on, false);
  }

  #asker(files: IndexedFile[]): Ask {
    return (op, value, services, origin) => {
      const { talk, folder, stocked } = this.#room(files[0].summary?.key ?? "");
      if (origin && !stocked.has(origin.path)) {
        const target = join(folder, String(stocked.size));
        writeAssets(target, shippedFiles(diskReader, origin));
        stocked.set(origin.path, target);
      }
      return talk.call(op, { ...value, parts: partsOf(files), filesDir: origin && stocked.get(origin.path) }, services);
    };
  }

  /** A type's process, started anew if it has ended. */
  #room(type: string): Room {
    if (this.#rooms.get(type)?.talk.isOver) this.#vacate(type);
    const known = this.#rooms.get(type);
    if (known) return known;
    const idle = [...this.#rooms].find(([other, { talk }]) => !talk.isBusy && other !== this.run?.type);
    if (idle && this.#rooms.size >= MOST_ROOMS) this.#vacate(idle[0]);

    const folder = join(this.site.cache, `files-${crypto.randomUUID()}`);
    const say: Say = (level, text) => this.site.observer.log({ level, category: ["sandbox", type], text });
    const talk = this.#start(type === this.run?.type ? this.run : undefined, say, [folder]);
    const room = { talk, folder, removeFolder: temporary(folder), stocked: new Map() };
    this.#rooms.set(type, room);
    return room;
  }

  /** A process that has no folder is one that indexes. */
  #start(run: SandboxedRun | undefined, say: Say, folders: string[]): Conversation {
    const { site } = this;
    const config = run?.config ?? site.fallback();
    const started = startDeno(site, {
      script: site.script,
      config,
      // Relative, since the repository's path may hold a comma.
      readable: [...site.builds(), ...folders].map((folder) => relative(site.root, folder)),
      hidesEnv: !folders.length,
      env: traceVariables(run?.traceHeaders),
      stdin: "piped",
    });
    return new Conversation(started, { timeout: config.timeout, memory: config.memory, signal: this.run?.signal }, say);
  }

  #vacate(key: string): void {
    const room = this.#rooms.get(key);
    this.#rooms.delete(key);
    if (room) this.#closing.push(room.talk.close().then(room.removeFolder));
  }
}

function partsOf(files: IndexedFile[]): Part[] {
  return files.flatMap(({ path, bundlePath, summary, usesCel }) =>
    summary ? { path, url: fileUrl(bundlePath), summary, usesCel } : []
  );
}

async function probeIn(talk: Conversation, bundle: string): Promise<Finding & { denied?: boolean }> {
  try {
    return believed<Verdict>("probe", await talk.call("probe", { url: fileUrl(bundle) }, {}, IMPORT_LIMIT_MS));
  } catch (error) {
    const message = messageOf(error);
    if (error instanceof SwampError && message.includes("timed out")) {
      return { thrown: `its import did not finish within ${IMPORT_LIMIT_MS / 1000} s`, hung: true };
    }
    const denied = !talk.isOver && message.includes("The sandbox denied");
    const thrown = message.replace(/ in driverConfig/g, " in defaultDriverConfig, or move the access into a method");
    return { thrown, denied, stack: error instanceof Error ? error.stack : undefined };
  }
}
