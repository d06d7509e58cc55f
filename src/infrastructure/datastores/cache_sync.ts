import { dirname } from "pathe";
import { messageOf, type SwampError } from "../../domain/common/errors.ts";
import { debug, type Observer } from "../../domain/common/log.ts";
import { listed } from "../../domain/common/text.ts";
import { after, onAbort, sleep } from "../../domain/common/timers.ts";
import { Turns } from "../../domain/common/turns.ts";
import { defined, once } from "../../domain/common/values.ts";
import type { ModelRef } from "../../domain/data/metadata.ts";
import { askProvider, providerError, type SyncLimit, SyncTimeout } from "../../domain/datastores/datastore.ts";
import type { Layout } from "../../domain/datastores/layout.ts";
import type { PushPreview, SyncOptions, SyncService } from "../../domain/datastores/provider.ts";
import { WORKFLOW_TYPE } from "../../domain/reports/storage.ts";
import { type ChangeWatcher, SafeWriter } from "../files/safe_writer.ts";
import { flock } from "../locks/lock_file.ts";
import { entryOf, GuardedCache } from "./guarded_cache.ts";
import type { Change } from "./unpushed.ts";

const KEPT = "The data is safe in the cache; send it with swamp datastore sync.";

export interface SyncSite {
  type: string;
  layout: Layout;
  /** A folder for what has to be remembered about the cache. */
  state: string;
  observer: Observer;
  createService(): SyncService;
  timeoutMs(): number;
}

export interface Scope extends SyncLimit {
  /** The one whose lock is held. */
  model?: ModelRef;
  signal?: AbortSignal;
}

export interface PullScope extends Scope {
  metadataOnly?: boolean;
  /** Whether the data that an earlier command left unpushed for the model with this folder may go with the next push. */
  mayPush?(home: string): boolean | Promise<boolean>;
}

export interface PushScope extends Scope {
  /** The ids of models that are still at work in this process, whose files wait for a push of their own. */
  busy?: string[];
}

/** Every call of a sync service: one at a time, under a deadline, and told of all that awaits a push. It takes no lock of the datastore. */
export class CacheSync {
  readonly #cache: GuardedCache;
  readonly #turns = new Turns(1);
  /** Data of earlier commands. Others may have used its version numbers since, which only a pull can show. */
  readonly #stranded = new Set<Change>();
  #marking: Promise<unknown> = Promise.resolve();

  constructor(private readonly site: SyncSite) {
    this.#cache = new GuardedCache(site.layout, site.state, site.observer);
  }

  readonly service: () => SyncService = once(() => {
    const { type, layout: { root }, createService } = this.site;
    new SafeWriter(root, root).makeFolder(root);
    try {
      return createService();
    } catch (error) {
      throw providerError(type, "start its sync service", error);
    }
  });

  readonly #capabilities = once(() => {
    const service = this.service();
    try {
      return service.capabilities?.() ?? {};
    } catch (error) {
      debug(this.site.observer, `Assuming that ${this.site.type} has no capabilities: ${messageOf(error)}`);
      return {};
    }
  });

  get isTwoPhase(): boolean {
    return Boolean(this.#capabilities().twoPhaseSync && this.service().preparePush && this.service().commitPush);
  }

  get hasChanges(): boolean {
    return this.#cache.unpushed.all.length > 0;
  }

  get hasStrandedData(): boolean {
    return this.#cache.unpushed.abandoned().some(entryOf);
  }

  /** The writer cannot wait, so the mark is begun before the change, and made again, and awaited, before the push. */
  readonly watch: ChangeWatcher = (file, change, content) => {
    const relPath = this.#cache.watch(file, change, content);
    if (relPath === undefined) return;
    const begun = Promise.try(() => this.service().markDirty?.({ relPath }))
      .catch((error) => debug(this.site.observer, `Will mark ${relPath} again: ${messageOf(error)}`));
    this.#marking = Promise.all([this.#marking, begun]).then(() => {});
  };

  /** For a file or folder of the cache, or for all of it. Marks are made in the order of the calls. */
  mark(file?: string): Promise<void> {
    // The journal will say more exactly.
    if (file && this.#capabilities().versionMarks) return Promise.resolve();
    const marked = this.#marking.then(() =>
      askProvider(this.site.type, "note a change", () => this.#markNow(file ? this.#relative(file) : ""))
    );
    this.#marking = Promise.allSettled([marked]).then(() => {});
    return marked;
  }

  async announce(removals?: string[]): Promise<void> {
    for (const file of removals ?? [undefined]) {
      this.#cache.unpushed.add({ path: file ? this.#relative(file) : "", kind: "announced", at: Date.now() });
      await this.mark(file);
    }
  }

  pullBefore(files: string[]): void {
    this.#cache.strand(files);
  }

  pull({ mayPush, metadataOnly, ...scope }: PullScope): Promise<number> {
    return this.#exclusively("pull", scope, async (limited) => {
      await this.#cache.setAside([...this.#stranded]);
      const atStake = this.#cache.unpushedVersions();
      let pulled: unknown;
      try {
        pulled = await limited((options) =>
          this.service().pullChanged(metadataOnly ? { ...options, metadataOnly } : options)
        );
      } finally {
        await this.#restore();
      }
      const lost = this.#cache.lost(atStake);
      if (lost.length) {
        const problem = `it deleted what a parallel step had not pushed yet: ${listed(lost, 5)}`;
        throw providerError(this.site.type, "pull", problem, "Run steps one at a time, and tell its maintainer.");
      }
      for (const [home, changes] of Map.groupBy(this.#stranded, (change) => dirname(entryOf(change) ?? ""))) {
        if (await mayPush?.(home)) changes.forEach((change) => this.#stranded.delete(change));
      }
      return countOf(pulled);
    });
  }

  async push(scope: PushScope): Promise<number> {
    const { answer, sent } = await this.#offer("push", scope, (options) => this.service().pushChanged(options));
    this.#cache.unpushed.drop(sent);
    return countOf(answer);
  }

  /** The first half of a push. It gives the second. */
  async prepare(scope: PushScope): Promise<() => Promise<number>> {
    const { answer, sent } = await this.#offer("push", scope, (options) => this.service().preparePush?.(options));
    return () =>
      this.#exclusively("push", { timeoutMs: scope.timeoutMs }, async (limited) => {
        const pushed = await limited((options) => this.service().commitPush?.(answer, options));
        this.#cache.unpushed.drop(sent);
        return countOf(pushed);
      });
  }

  async preview(scope: SyncLimit): Promise<PushPreview | undefined> {
    if (!this.service().previewPush) return undefined;
    return (await this.#offer("preview", scope, (options) => this.service().previewPush?.(options))).answer;
  }

  /** After a push that did not happen: once its model's lock is gone, our data is like that of any earlier command. */
  strand({ busy = [] }: PushScope): void {
    const { unpushed } = this.#cache;
    unpushed.abandon(unpushed.all.filter((change) => entryOf(change) && !busy.some((id) => change.path.includes(id))));
  }

  async hydrate(file: string): Promise<void> {
    const service = this.service();
    if (service.hydrateFile) {
      await this.#limit("pull", {}, (limited) => limited(() => service.hydrateFile?.(this.#relative(file))));
    }
  }

  /** Tells the provider of every change, since it may have forgotten, or pushed a file before it was finished. */
  #offer<T>(
    doing: Doing,
    scope: PushScope,
    call: (options: SyncOptions) => T,
  ): Promise<{ answer: Awaited<T>; sent: Change[] }> {
    return this.#exclusively(doing, scope, async (limited) => {
      await this.#restore();
      const { model, busy = [] } = scope;
      const sent = this.#cache.unpushed.all.filter((change) =>
        (doing === "preview" || !this.#stranded.has(change)) && !busy.some((id) => change.path.includes(id))
      );
      const isWider = sent.some((change) =>
        change.kind === "announced" || (entryOf(change) && !change.path.includes(`/${model?.id}/`))
      );
      const answer = await limited(async ({ context, ...options }) => {
        await this.#marking;
        for (const relPath of this.#cache.marksFor(sent, this.#capabilities().versionMarks)) {
          await this.#markNow(relPath);
        }
        return await call(context && !isWider ? { ...options, context } : options);
      });
      return { answer, sent };
    });
  }

  async #restore(): Promise<void> {
    for (const change of await this.#cache.restore()) this.#stranded.add(change);
  }

  /** The processes that share a cache take turns too, and each takes over what the dead have left. */
  #exclusively<T>(doing: Doing, scope: Scope, work: (limited: Limited) => Promise<T>): Promise<T> {
    return this.#turns.take(() =>
      this.#limit(doing, scope, async (limited, signal) => {
        const { state } = this.site;
        new SafeWriter(state, state).makeFolder(state);
        const turn = Deno.openSync(state);
        try {
          while (!flock(turn, true)) {
            await sleep(20, signal);
            signal.throwIfAborted();
          }
          for (const change of this.#cache.unpushed.adopt()) if (entryOf(change)) this.#stranded.add(change);
          return await work(limited);
        } finally {
          this.#cache.unpushed.abandon([...this.#stranded]);
          this.#stranded.clear();
          turn.close();
        }
      })
    );
  }

  async #limit<T>(doing: Doing, scope: Scope, work: (limited: Limited, signal: AbortSignal) => Promise<T>): Promise<T> {
    const { type, layout, observer } = this.site;
    const { model, timeoutMs = this.site.timeoutMs() } = scope;
    const isScoped = model && model.type !== WORKFLOW_TYPE && this.#capabilities().scopedSync;
    const context = isScoped ? { models: [{ modelType: model.type, modelId: model.id }] } : undefined;
    const deadline = new AbortController();
    const disarm = after(timeoutMs, () => deadline.abort(tooSlow(type, doing, timeoutMs)));
    const signal = scope.signal ? AbortSignal.any([scope.signal, deadline.signal]) : deadline.signal;
    // The provider may not heed the signal, so we do not wait for it to.
    const limited: Limited = (call) =>
      new Promise((resolve, reject) => {
        signal.throwIfAborted();
        onAbort(signal, () => reject(signal.reason));
        Promise.try(call, defined({ signal, namespace: layout.settings.namespace, context }))
          .then(resolve, (error) => reject(providerError(type, doing, error, doing === "push" ? KEPT : undefined)));
      });
    observer.progress(`${doing === "pull" ? "Pulling from" : "Pushing to"} ${type}`);
    try {
      return await work(limited, signal);
    } finally {
      disarm();
      observer.progress(undefined);
    }
  }

  async #markNow(relPath: string): Promise<void> {
    await (relPath ? this.service().markDirty?.({ relPath }) : this.service().markDirty?.());
  }

  #relative(file: string): string {
    return file.slice(this.site.layout.root.length + 1);
  }
}

type Doing = "pull" | "push" | "preview";
/** Makes a call of the provider, which fails at the deadline. */
type Limited = <T>(call: (options: SyncOptions) => T) => Promise<Awaited<T>>;

function countOf(answer: unknown): number {
  return typeof answer === "number" && Number.isFinite(answer) ? answer : 0;
}

function tooSlow(type: string, doing: Doing, timeoutMs: number): SwampError {
  const raise = "Raise the limit with --timeout of swamp datastore sync, syncTimeoutMs in .swamp.yaml or " +
    "SWAMP_DATASTORE_SYNC_TIMEOUT_MS.";
  return new SyncTimeout("datastore_error", `The ${doing} of the datastore ${type} timed out after ${timeoutMs} ms`, {
    hint: doing === "push" ? `${raise} ${KEPT}` : raise,
  });
}
