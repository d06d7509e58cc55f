import { errnoOf, messageOf, SwampError } from "../../domain/common/errors.ts";
import { GLOBAL_LOCK_FILE, type LockInfo } from "../../domain/datastores/locks.ts";
import { manifestOf, manifestPath, readManifest } from "../../domain/datastores/namespaces.ts";
import type { DatastoreLock, DatastoreProvider, LockOptions } from "../../domain/datastores/provider.ts";
import { FILESYSTEM } from "../../domain/datastores/settings.ts";
import { diskReader } from "../files/disk_reader.ts";
import { temporaryIn } from "../files/file_steps.ts";
import { SafeWriter } from "../files/safe_writer.ts";
import { inspectLock, tryLock } from "../locks/lock_file.ts";
import { waitFor } from "../locks/waiting.ts";

const UNREADABLE: LockInfo = { holder: "unknown", hostname: "", pid: 0, acquiredAt: "", ttlMs: 0 };

/** A folder as a datastore. It is its own cache, so it has no sync service. @throws SwampError if it is a file. */
export function filesystemProvider(path: string): DatastoreProvider {
  if (diskReader.kind(path) === "file") {
    throw new SwampError("datastore_error", `The datastore path ${path} is a file`, { hint: "Name a folder." });
  }
  const writer = new SafeWriter(path, path);
  return {
    resolveDatastorePath: () => path,
    resolveCachePath: () => path,
    createLock: (root, options) => fileLock(root, writer, options),
    createVerifier: () => ({
      verify: () =>
        Promise.try(() => {
          const start = performance.now();
          const problem = problemWith(path, writer);
          const [message, latencyMs] = [problem ?? `${path} is writable`, Math.round(performance.now() - start)];
          return { healthy: !problem, message, latencyMs, datastoreType: FILESYSTEM };
        }),
    }),
    async registerNamespace(root, namespace, repoId) {
      writer.create(manifestPath(root, namespace), manifestOf(namespace, repoId));
      await writer.flush();
      const owner = readManifest(diskReader, root, namespace)?.repoId;
      if (owner !== repoId) throw new Error(`it belongs to the repository ${owner}`);
    },
    listNamespaces: (root) =>
      Promise.try(() =>
        diskReader.list(root).map(({ name }) => name).filter((name) => diskReader.kind(manifestPath(root, name)))
      ),
  };
}

function problemWith(path: string, writer: SafeWriter): string | undefined {
  const probe = temporaryIn(path);
  try {
    if (!diskReader.kind(path)) return `${path} does not exist yet`;
    writer.create(probe, "", { cache: true });
    writer.remove(probe, { cache: true });
    return undefined;
  } catch (error) {
    if (!(error instanceof SwampError || errnoOf(error))) throw error;
    return messageOf(error).replace(probe, path);
  }
}

function fileLock(root: string, writer: SafeWriter, options: LockOptions = {}): DatastoreLock {
  const { lockKey: key = GLOBAL_LOCK_FILE, maxWaitMs: timeoutMs = 60_000 } = options;
  const path = `${root}/${key}`;
  let release: (() => void) | undefined;
  const attempt = (): (() => void) | { key: string; info?: LockInfo } => {
    const outcome = tryLock(path, writer, { level: "info", log() {}, progress() {} });
    return typeof outcome === "function" ? outcome : { key, info: outcome.info };
  };
  const lock: DatastoreLock = {
    acquire: async () => void (release = await waitFor(attempt, { timeoutMs })),
    release: () => Promise.try(() => release?.()),
    withLock: (work) => lock.acquire().then(() => Promise.try(work).finally(lock.release)),
    inspect: () =>
      Promise.try(() => {
        const seen = inspectLock(path);
        return seen ? seen.info ?? UNREADABLE : null;
      }),
    forceRelease: (nonce) =>
      Promise.try(() => {
        const seen = inspectLock(path);
        if (!seen || (seen.info?.nonce ?? "") !== nonce) return false;
        writer.remove(path, { cache: true });
        return true;
      }),
  };
  return lock;
}
