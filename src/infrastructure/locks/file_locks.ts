import { relative } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { type Observer, warn } from "../../domain/common/log.ts";
import { isUuid } from "../../domain/common/text.ts";
import { sleep } from "../../domain/common/timers.ts";
import type { ModelRef } from "../../domain/data/metadata.ts";
import type { Locks } from "../../domain/datastores/locks.ts";
import { diskReader } from "../files/disk_reader.ts";
import type { SafeWriter } from "../files/safe_writer.ts";
import { inspectLock, type Sighting, tryLock } from "./lock_file.ts";

/** Tells a nested swamp whose model locks not to wait for. */
const HOLDER_VARIABLE = "SWAMP_LOCK_HOLDER_PID";
const LONGEST_PAUSE_MS = 250;

type Release = () => void;

/** Locks as files under the datastore's root. */
export class FileLocks implements Locks {
  readonly #inheritedHolder = Deno.env.get(HOLDER_VARIABLE);
  #modelsHeld = 0;

  constructor(
    private readonly root: string,
    private readonly writer: SafeWriter,
    private readonly observer: Observer,
    private readonly timeoutMs: () => number,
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
      this.writer.removeIfEmpty(`${this.root}/data/${model.type}/${model.id}`);
    }, work);
  }

  async withGlobal<T>(work: () => Promise<T>): Promise<T> {
    const release = await this.#wait(() => this.#liveModelLock() ?? this.#try(this.#globalPath));
    return await holding(release, async () => {
      await this.#wait(() => this.#liveModelLock() ?? (() => {}));
      return await work();
    });
  }

  async withNames<T>(work: () => Promise<T>): Promise<T> {
    return await holding(await this.#wait(() => this.#try(`${this.root}/.names.lock`)), work);
  }

  localHolder(model: ModelRef): number | undefined {
    const info = inspectLock(this.#modelPath(model))?.info;
    return info?.hostname === Deno.hostname() ? info.pid : undefined;
  }

  get #globalPath(): string {
    return `${this.root}/.datastore.lock`;
  }

  #modelPath({ type, id }: ModelRef): string {
    return `${this.root}/data/${type}/${id}/.lock`;
  }

  #try(path: string): Release | Sighting {
    return tryLock(path, this.writer, this.observer);
  }

  async #wait(attempt: () => Release | Sighting, signal?: AbortSignal): Promise<Release> {
    const timeoutMs = this.timeoutMs();
    const deadline = Date.now() + timeoutMs;
    for (let tries = 0;; tries++) {
      signal?.throwIfAborted();
      const outcome = attempt();
      if (typeof outcome === "function") return outcome;
      const { path, info } = outcome;
      const lock = `the lock ${relative(this.root, path)}, held by ${
        info ? `${info.holder ?? info.hostname} (pid ${info.pid})` : "an unknown process"
      }`;
      if (Date.now() >= deadline) {
        throw new SwampError("lock_timeout", `Gave up after ${timeoutMs} ms waiting for ${lock}`, {
          hint: "Try again later, raise SWAMP_LOCK_TIMEOUT_MS, or stop that run with swamp model cancel.",
        });
      }
      if (!tries) warn(this.observer, `Waiting for ${lock}`);
      await sleep(Math.min(10 * 1.5 ** tries, LONGEST_PAUSE_MS, deadline - Date.now() + 1) * (0.5 + Math.random() / 2));
    }
  }

  #liveModelLock(folder = `${this.root}/data`): Sighting | undefined {
    for (const { name, kind } of diskReader.list(folder)) {
      if (kind !== "folder") continue;
      const seen = isUuid(name) ? live(`${folder}/${name}/.lock`) : this.#liveModelLock(`${folder}/${name}`);
      const ours = seen?.info?.hostname === Deno.hostname() &&
        [this.#inheritedHolder, Deno.env.get(HOLDER_VARIABLE)].includes(String(seen.info.pid));
      if (seen && !ours) return seen;
    }
    return undefined;
  }

  #count(change: number): void {
    this.#modelsHeld += change;
    const holder = this.#modelsHeld ? String(Deno.pid) : this.#inheritedHolder;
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
