import { explain, SwampError } from "../../domain/common/errors.ts";
import { type Observer, warn } from "../../domain/common/log.ts";
import { Turns } from "../../domain/common/turns.ts";
import type { ModelRef } from "../../domain/data/metadata.ts";
import { askProvider, type Remote, type SyncLimit } from "../../domain/datastores/datastore.ts";
import { GLOBAL_LOCK_FILE, globalLockKey, type Locks, modelLockKey } from "../../domain/datastores/locks.ts";
import type { DatastoreSettings } from "../../domain/datastores/settings.ts";
import { isOurs, type Obstacle, waitFor } from "../locks/waiting.ts";
import type { CacheSync, PushScope } from "./cache_sync.ts";
import type { ProviderLocks, Release } from "./provider_locks.ts";

export interface SyncedSite {
  settings: DatastoreSettings;
  theirs: ProviderLocks;
  /** Locks in `.swamp/`. Runs of one clone take turns there first, and `model cancel` finds them there. */
  local: Locks;
  sync?: CacheSync;
  observer: Observer;
  timeoutMs(): number;
}

/** The locks of a provider, with a pull after each is taken and a push before it is released. */
export class SyncedLocks implements Locks {
  /** The global lock is asked for by one at a time, so that parallel steps do not poll the provider for it. */
  readonly #globalTurns = new Turns(1);
  readonly #atWork = new Set<string>();
  #excludesModels = false;

  constructor(private readonly site: SyncedSite) {}

  withModel<T>(model: ModelRef, work: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    const { local, sync, theirs, observer, settings: { namespace } } = this.site;
    const key = modelLockKey(model, namespace);
    const attempt = async (): Promise<Release | Obstacle> => {
      const taken = await this.#globalInTheWay() ?? await theirs.acquire(key, signal);
      if (typeof taken !== "function") return taken;
      const meanwhile = await this.#globalInTheWay().catch((error) => taken().then(() => Promise.reject(error)));
      if (meanwhile) await taken();
      return meanwhile ?? taken;
    };
    return local.withModel(model, async () => {
      const release = await waitFor(attempt, { timeoutMs: this.site.timeoutMs(), observer, signal });
      this.#atWork.add(model.id);
      try {
        await sync?.pull({ model, signal, mayPush: (home) => `${home}/.lock` === key });
        return await this.#thenPush(work, () => this.#push({ model }));
      } finally {
        this.#atWork.delete(model.id);
        await release();
      }
    }, signal);
  }

  withGlobal<T>(work: () => Promise<T>): Promise<T> {
    return this.#pulled({}, async () => {
      await this.site.sync?.mark();
      return await this.#thenPush(work, () => this.#pushNow({}));
    });
  }

  withNames<T>(work: () => Promise<T>, { shared = false } = {}): Promise<T> {
    const pulled = (): Promise<T> => this.#pulled({}, () => this.#thenPush(work, () => this.#pushNow({})));
    return this.site.local.withNames(shared ? pulled : work);
  }

  async publish(): Promise<void> {
    if (this.site.sync?.hasChanges) await this.#push({});
  }

  localHolder(model: ModelRef): number | undefined {
    return this.site.local.localHolder(model);
  }

  get isRemote(): boolean {
    return this.site.sync !== undefined;
  }

  get remote(): Remote | undefined {
    const { sync, settings: { type } } = this.site;
    return sync && {
      pull: (options = {}) => sync.pull(options),
      push: (limit = {}) => this.#push(limit, { inOnePhase: true }),
      sync: (limit = {}) =>
        this.#pulled(limit, async (filesPulled) => ({ filesPulled, filesPushed: await this.#pushNow(limit) })),
      preview: (limit = {}) => sync.preview(limit),
      announce: (removals) => sync.announce(removals),
      pullBefore: (files) => sync.pullBefore(files),
      migrateIndex: async () => {
        const service = sync.service();
        if (!service.migrateMonolithToShards) {
          throw new SwampError("unsupported", `The datastore ${type} has no index to migrate`, {
            hint: "A newer version of its extension may have one.",
          });
        }
        const migrate = () => askProvider(type, "migrate its index", () => service.migrateMonolithToShards?.());
        return await this.#pulled({}, () => this.#thenPush(migrate, () => this.#pushNow({})));
      },
    };
  }

  get #globalKey(): string | undefined {
    return globalLockKey(this.site.settings.namespace);
  }

  /** A push of our own is not in the way, since our pulls take turns with it anyhow. */
  async #globalInTheWay(): Promise<Obstacle | undefined> {
    const info = await this.site.theirs.holder(this.#globalKey);
    return info && (this.#excludesModels || !isOurs(info))
      ? { key: this.#globalKey ?? GLOBAL_LOCK_FILE, info }
      : undefined;
  }

  async #holdingGlobal<T>(work: () => Promise<T>): Promise<T> {
    const release = await this.site.theirs.acquire(this.#globalKey);
    try {
      return await work();
    } finally {
      await release();
    }
  }

  #pulled<T>(limit: SyncLimit, work: (filesPulled: number) => Promise<T>): Promise<T> {
    return this.#globalTurns.take(() =>
      this.#holdingGlobal(async () => {
        this.#excludesModels = true;
        try {
          return await work(await this.#pullAll(limit));
        } finally {
          this.#excludesModels = false;
        }
      })
    );
  }

  /** Under the global lock. A run that is under way elsewhere may be about to use the numbers of our unpushed versions. */
  async #pullAll({ timeoutMs }: SyncLimit): Promise<number> {
    const { sync, theirs, settings } = this.site;
    const mayPush = async (home: string): Promise<boolean> => !await theirs.holder(`${home}/.lock`);
    return await sync?.pull({ timeoutMs, metadataOnly: settings.hydrationStrategy === "lazy", mayPush }) ?? 0;
  }

  #push(scope: PushScope, { inOnePhase = false } = {}): Promise<number> {
    const { sync } = this.site;
    if (!sync) return Promise.resolve(0);
    return this.#globalTurns.take(() =>
      this.#orStrand(scope, async (narrowed) => {
        const recovers = sync.hasStrandedData;
        if (sync.isTwoPhase && !recovers && !inOnePhase) {
          return await this.#holdingGlobal(await sync.prepare(narrowed()));
        }
        return await this.#holdingGlobal(async () => {
          if (recovers) await this.#pullAll(scope);
          return await sync.push(narrowed());
        });
      })
    );
  }

  /** For one who holds the global lock. */
  #pushNow(scope: PushScope): Promise<number> {
    return this.#orStrand(scope, async (narrowed) => await this.site.sync?.push(narrowed()) ?? 0);
  }

  async #orStrand(scope: PushScope, push: (narrowed: () => PushScope) => Promise<number>): Promise<number> {
    const narrowed = (): PushScope => ({ ...scope, busy: [...this.#atWork].filter((id) => id !== scope.model?.id) });
    try {
      return await push(narrowed);
    } catch (error) {
      this.site.sync?.strand(narrowed());
      if (!(error instanceof SwampError) || !scope.model || error.hint?.includes("safe in the cache")) throw error;
      // The code of a lock's timeout would tell a caller that nothing has run, and to try again.
      throw new SwampError("datastore_error", `The work is done, but its push failed. ${error.message}`, {
        hint: "The data is safe in the cache; send it with swamp datastore sync.",
      });
    }
  }

  /** If both fail, the work's error is the one that is thrown. */
  async #thenPush<T>(work: () => Promise<T>, push: () => Promise<unknown>): Promise<T> {
    let result: T;
    try {
      result = await work();
    } catch (error) {
      await push().catch((failure) => warn(this.site.observer, explain(failure)));
      throw error;
    }
    await push();
    return result;
  }
}
