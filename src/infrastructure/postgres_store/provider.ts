import { explain, SwampError } from "../../domain/common/errors.ts";
import { type Fields, once } from "../../domain/common/values.ts";
import type { DatastoreProvider, SyncOptions, SyncService } from "../../domain/datastores/provider.ts";
import { SafeWriter } from "../files/safe_writer.ts";
import { resolveUrl } from "../postgres/database_url.ts";
import { commit } from "./commit.ts";
import { StoreDatabase } from "./database.ts";
import { STATE } from "./format.ts";
import { type Claim, rowLock } from "./locks.ts";
import { pull } from "./pull.ts";
import type { Site } from "./site.ts";
import { preview, type Upload, upload } from "./upload.ts";

const REGISTER = `INSERT INTO swamp_store.namespace VALUES ($1, $2)
  ON CONFLICT (name) DO UPDATE SET name = $1 RETURNING repo`;

/** @throws SwampError unless the config is `{url}`. */
export function postgresProvider({ url, ...more }: Fields, env: Record<string, string>): DatastoreProvider {
  if (typeof url !== "string" || Object.keys(more).length) {
    throw new SwampError(
      "validation_failed",
      `The config of the datastore postgres must have "url", and no other key`,
      {
        hint: "Use swamp datastore setup postgres --url URL.",
      },
    );
  }
  const database = new StoreDatabase(once(() => resolveUrl(url, env, "The datastore's URL")), env);
  const claims = new Set<Claim>();
  return {
    [Symbol.asyncDispose]: () => database.close(),
    resolveDatastorePath: () => "postgres:swamp_store",
    createLock: (_address, options) => rowLock(database, claims, options),
    createSyncService: (_repository, cache) => syncService(database, claims, cache),
    createVerifier: () => ({
      async verify() {
        const start = performance.now();
        // It changes nothing, but fails for a user or a server that may only read.
        const { healthy, message } = await database.query("DELETE FROM swamp_store.lock WHERE false").then(
          () => ({ healthy: true, message: `${database.name} is writable` }),
          (error) => ({ healthy: false, message: explain(error) }),
        );
        return { healthy, message, latencyMs: Math.round(performance.now() - start), datastoreType: "postgres" };
      },
    }),
    async registerNamespace(_address, namespace, repoId) {
      const [{ repo }] = await database.query<{ repo: string }>(REGISTER, [namespace, repoId]);
      if (repo !== repoId) throw new Error(`it belongs to the repository ${repo}`);
    },
    listNamespaces: async () =>
      (await database.query<{ name: string }>("SELECT name FROM swamp_store.namespace ORDER BY name"))
        .map(({ name }) => name),
  };
}

function syncService(database: StoreDatabase, claims: Set<Claim>, cache: string): SyncService {
  const writer = new SafeWriter(cache, cache);
  let marks = new Set<string>();
  const at = async <T>(
    { namespace: space = "", signal }: SyncOptions,
    work: (site: Site) => Promise<T>,
  ): Promise<T> => {
    const { Ledger } = await import("./ledger.ts");
    writer.makeFolder(`${cache}/${STATE}`);
    const file = `${cache}/${STATE}/ledger.db`;
    return await Ledger.use(file, writer, (ledger) => work({ database, claims, cache, writer, ledger, space, signal }));
  };
  const preparePush = (options: SyncOptions = {}): Promise<Upload> => {
    // A failed push forgets its marks, since what a lost lock covered must not leave with the next. They are made again.
    const taken = marks;
    marks = new Set();
    return at(options, (site) => upload(site, taken));
  };
  const commitPush = (prepared: unknown, options: SyncOptions = {}): Promise<number> =>
    at(options, (site) => commit(site, prepared as Upload));
  return {
    capabilities: () => ({ twoPhaseSync: true, namespacedSync: true, previewPush: true, versionMarks: true }),
    markDirty: ({ relPath = "" } = {}) => Promise.resolve(void marks.add(relPath)),
    pullChanged: (options = {}) => at(options, pull),
    pushChanged: async (options) => await commitPush(await preparePush(options), options),
    previewPush: (options = {}) => at(options, (site) => preview(site, marks)),
    preparePush,
    commitPush,
  };
}
