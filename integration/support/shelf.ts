// A datastore extension whose remote is a folder. It imports only Node's modules, so a test can copy it into a repository.
// It is as unforgiving as the interface allows: it pushes only what was marked, and a pull undoes any change
// to a file that it has or had.
import * as fs from "node:fs";
import { dirname, join } from "node:path";

interface Options {
  namespace?: string;
  metadataOnly?: boolean;
  context?: { models: { modelId: string }[] };
}

/** SHELF_FAULT is `pull`, `push` (after one file), `kill` (likewise) or `hang`. */
const fault = () => Deno.env.get("SHELF_FAULT");

function filesAt(root: string, path: string): string[] {
  const found = fs.statSync(join(root, path), { throwIfNoEntry: false });
  if (!found?.isDirectory()) return found ? [path] : [];
  return fs.readdirSync(join(root, path)).flatMap((name) => filesAt(root, join(path, name)));
}

/** Makes `to` like `from` at and below the path, and counts the files that this changes. */
function mirror(
  from: string,
  to: string,
  path: string,
  wanted = (_file: string) => true,
  afterEach = () => {},
): number {
  const read = (root: string, file: string) => fs.existsSync(join(root, file)) && fs.readFileSync(join(root, file));
  return [...new Set([...filesAt(from, path), ...filesAt(to, path)])].sort().filter((file) => {
    const [next, old] = [read(from, file), read(to, file)];
    if (!wanted(file) || file.endsWith(".namespace.json") || (next && old && next.equals(old))) return false;
    fs.mkdirSync(dirname(join(to, file)), { recursive: true });
    if (next) fs.writeFileSync(join(to, file), next);
    else fs.rmSync(join(to, file));
    afterEach();
    return true;
  }).length;
}

function lockAt(file: string, maxWaitMs: number, note: (call: string) => void) {
  const nonce = crypto.randomUUID();
  const inspect = () => fs.existsSync(file) ? JSON.parse(fs.readFileSync(file, "utf8")) : null;
  const remove = (expected: string) => inspect()?.nonce === expected && (fs.rmSync(file), true);
  return {
    async acquire() {
      const [hostname, pid, acquiredAt] = [Deno.hostname(), Deno.pid, new Date().toISOString()];
      const own = `${file}.${nonce}`;
      fs.mkdirSync(dirname(file), { recursive: true });
      fs.writeFileSync(own, JSON.stringify({ holder: "ann", hostname, pid, acquiredAt, ttlMs: 6e5, nonce }));
      const isTaken = () => Deno.link(own, file).then(() => true, () => false);
      for (const deadline = Date.now() + maxWaitMs; !await isTaken(); await new Promise((go) => setTimeout(go, 20))) {
        if (Date.now() > deadline) throw new Error("Lock timed out");
      }
      note("acquire");
    },
    release: () => Promise.resolve(void (remove(nonce) && note("release"))),
    async withLock<T>(work: () => Promise<T>) {
      await this.acquire();
      return await work().finally(() => this.release());
    },
    inspect: () => Promise.try(inspect),
    forceRelease: (expected: string) => Promise.try(remove, expected),
  };
}

function syncService(shelf: string, cache: string, twoPhase: boolean, note: (call: string) => void) {
  const dirty = new Set<string>();
  const said = (call: string, { namespace, context }: Options) =>
    note([call, namespace, context && "scoped"].filter(Boolean).join(" "));
  const stumble = () => {
    if (fault() === "kill") Deno.kill(Deno.pid, "SIGKILL");
    if (fault() === "push") throw new Error("the shelf gave way");
  };
  const push = async (call: string, options: Options) => {
    said(call, options);
    if (fault() === "hang") await new Promise(() => setInterval(() => {}, 1000));
    // Content that a lazy pull left out has not been deleted.
    const isKnown = (file: string) =>
      fs.existsSync(join(cache, file)) || !fs.existsSync(join(cache, file.replace(/raw$/, "metadata.yaml")));
    const counts = [...dirty].map((path) => mirror(cache, shelf, path || (options.namespace ?? ""), isKnown, stumble));
    for (const path of dirty) mirror(shelf, `${cache}.seen`, path);
    dirty.clear();
    return counts.reduce((sum, count) => sum + count, 0);
  };
  return {
    capabilities: () => ({ scopedSync: twoPhase, twoPhaseSync: twoPhase, namespacedSync: true, previewPush: true }),
    markDirty: ({ relPath = "" } = {}) => Promise.resolve(void (dirty.add(relPath), note(`mark ${relPath}`))),
    pullChanged: (options: Options = {}) =>
      Promise.try(() => {
        said("pull", options);
        if (fault() === "pull") throw new Error("the shelf is out of reach");
        const mayGo = (file: string) => fs.existsSync(join(`${cache}.seen`, file));
        const wanted = (file: string) =>
          fs.existsSync(join(shelf, file)) ? !(options.metadataOnly && file.endsWith("/raw")) : mayGo(file);
        const pulled = mirror(shelf, cache, options.namespace ?? "", wanted);
        mirror(shelf, `${cache}.seen`, options.namespace ?? "");
        return pulled;
      }),
    pushChanged: (options: Options = {}) => push("push", options),
    preparePush: (options: Options = {}) => push("prepare", options),
    commitPush: (count: unknown) => Promise.resolve((note("commit"), Number(count))),
    previewPush: () => Promise.resolve({ total: dirty.size, new: 0, changed: dirty.size, deleted: 0 }),
    hydrateFile: (path: string) => Promise.try(() => mirror(shelf, cache, path) > 0),
    migrateMonolithToShards: () => Promise.resolve({ version: 2, partitions: [], commitSeq: 1 }),
  };
}

export const datastore = {
  type: "@test/shelf",
  name: "Shelf",
  description: "A folder that stands in for a remote store",
  createProvider({ remote, twoPhase = false }: { remote: string; twoPhase?: boolean }) {
    const note = (call: string) => fs.appendFileSync(`${remote}/calls`, `${call}\n`);
    const owners = `${remote}/namespaces`;
    return {
      resolveDatastorePath: () => "shelf://main",
      createVerifier: () => ({
        verify: () =>
          Promise.resolve({ healthy: fs.existsSync(remote), message: remote, latencyMs: 0, datastoreType: "shelf" }),
      }),
      createLock: (_path: string, { lockKey = "global", maxWaitMs = 1000 } = {}) =>
        lockAt(
          `${remote}/locks/${lockKey}`,
          maxWaitMs,
          (call) => note(`${call} ${/data\//.test(lockKey) ? "model" : lockKey}`),
        ),
      createSyncService: (_repo: string, cache: string) => syncService(`${remote}/files`, cache, twoPhase, note),
      registerNamespace: (_path: string, namespace: string, repoId: string) =>
        Promise.try(() => {
          const file = `${owners}/${namespace}`;
          if (fs.existsSync(file) && fs.readFileSync(file, "utf8") !== repoId) throw new Error("it is taken");
          fs.mkdirSync(owners, { recursive: true });
          fs.writeFileSync(file, repoId);
        }),
      listNamespaces: () => Promise.resolve(filesAt(owners, "")),
    };
  },
};
