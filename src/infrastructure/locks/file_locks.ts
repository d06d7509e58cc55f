import { dirname, join, relative } from "pathe";
import type { Observer } from "../../domain/common/log.ts";
import { isUuid } from "../../domain/common/text.ts";
import type { ModelRef } from "../../domain/data/metadata.ts";
import { GLOBAL_LOCK_FILE, globalLockKey, type Locks, modelLockKey } from "../../domain/datastores/locks.ts";
import { diskReader } from "../files/disk_reader.ts";
import type { SafeWriter } from "../files/safe_writer.ts";
import { inspectLock, type Sighting, tryLock } from "./lock_file.ts";
import { waitFor } from "./waiting.ts";

/** Tells a nested swamp whose model locks not to wait for. */
const HOLDER_VARIABLE = "SWAMP_LOCK_HOLDER_PID";

type Release = () => void;

/** The variable is the process's, and a server has a `FileLocks` for each of its calls. */
const inProcess: { modelsHeld: number; inheritedHolder?: string } = { modelsHeld: 0 };

/** Locks as files under the datastore's root. */
export class FileLocks implements Locks {
  #modelsHeld = 0;

  constructor(
    private readonly root: string,
    private readonly writer: SafeWriter,
    private readonly observer: Observer,
    private readonly timeoutMs: () => number,
    /** `local` is the repository's `.swamp/`, if that is not the root. */
    private readonly site: { local?: string; namespace?: string } = {},
  ) {}

  async withModel<T>(model: ModelRef, work: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    // A global locker waits for the model locks that we hold already, so waiting for it in turn would never end.
    const global = (): Sighting | undefined => this.#modelsHeld ? undefined : live(this.#globalPath);
    const release = await this.#wait(() => {
      const taken = global() ?? this.#try(this.#modelPath(model));
      if (typeof taken !== "function") return taken;
      const meanwhile = global();
      if (meanwhile) taken();
      return meanwhile ?? taken;
    }, signal);
    this.#count(1);
    return await holding(() => {
      this.#count(-1);
      release();
      this.writer.removeIfEmpty(dirname(this.#modelPath(model)));
    }, work);
  }

  async withGlobal<T>(work: () => Promise<T>): Promise<T> {
    const release = await this.#wait(() => this.#liveModelLock() ?? this.#try(this.#globalPath));
    return await holding(release, async () => {
      await this.#wait(() => this.#liveModelLock() ?? (() => {}));
      return await work();
    });
  }

  async withNames<T>(work: () => Promise<T>, { shared = false } = {}): Promise<T> {
    const hold = async (folder: string, inner: () => Promise<T>): Promise<T> =>
      await holding(await this.#wait(() => this.#try(`${folder}/.names.lock`)), inner);
    const { local = this.root } = this.site;
    return await hold(local, shared && local !== this.root ? () => hold(this.root, work) : work);
  }

  publish(): Promise<void> {
    return Promise.resolve();
  }

  localHolder(model: ModelRef): number | undefined {
    const info = inspectLock(this.#modelPath(model))?.info;
    return info?.hostname === Deno.hostname() ? info.pid : undefined;
  }

  get #globalPath(): string {
    return `${this.root}/${globalLockKey(this.site.namespace) ?? GLOBAL_LOCK_FILE}`;
  }

  #modelPath(model: ModelRef): string {
    return `${this.root}/${modelLockKey(model, this.site.namespace)}`;
  }

  #try(path: string): Release | Sighting {
    return tryLock(path, this.writer, this.observer);
  }

  #wait(attempt: () => Release | Sighting, signal?: AbortSignal): Promise<Release> {
    return waitFor(() => {
      const outcome = attempt();
      return typeof outcome === "function" ? outcome : { key: relative(this.root, outcome.path), info: outcome.info };
    }, { timeoutMs: this.timeoutMs(), observer: this.observer, signal });
  }

  #liveModelLock(folder = join(this.root, this.site.namespace ?? "", "data")): Sighting | undefined {
    for (const { name, kind } of diskReader.list(folder)) {
      if (kind !== "folder") continue;
      const seen = isUuid(name) ? live(`${folder}/${name}/.lock`) : this.#liveModelLock(`${folder}/${name}`);
      const ours = seen?.info?.hostname === Deno.hostname() &&
        [inProcess.inheritedHolder, Deno.env.get(HOLDER_VARIABLE)].includes(String(seen.info.pid));
      if (seen && !ours) return seen;
    }
    return undefined;
  }

  #count(change: number): void {
    this.#modelsHeld += change;
    if (!inProcess.modelsHeld) inProcess.inheritedHolder = Deno.env.get(HOLDER_VARIABLE);
    inProcess.modelsHeld += change;
    const holder = inProcess.modelsHeld ? String(Deno.pid) : inProcess.inheritedHolder;
    if (holder === undefined) Deno.env.delete(HOLDER_VARIABLE);
    else Deno.env.set(HOLDER_VARIABLE, holder);
  }
}

function live(path: string): Sighting | undefined {
  const seen = inspectLock(path);
  return seen?.stale ? undefined : seen;
}

async function holding<T>(release: Release, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } finally {
    release();
  }
}
