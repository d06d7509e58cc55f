import { errnoOf } from "../../domain/common/errors.ts";
import { mapPooled } from "../../domain/common/timers.ts";
import { once } from "../../domain/common/values.ts";
import { isInside } from "../../domain/files/paths.ts";
import { C_LIBRARY } from "./c_functions.ts";
import { ifPresent, ioError } from "./disk_reader.ts";
import { cPath, libc, TO_READ } from "./libc.ts";
import { mostOpenFiles } from "./open_files.ts";

/** The file system commits together the syncs that are in flight together. */
const PARALLEL_SYNCS = 32;
/** About so many files are open in any run. Of the rest the syncs get a share, since other work goes on meanwhile. */
const [FILES_IN_USE, FILES_PER_SYNC] = [32, 7];
/** From here on, syncing the whole file system is several times quicker, though it waits for others' writes too. */
const MANY = 150;

/** So many are not kept waiting: the disk writes them while the work goes on. */
const BATCH = 3000;

/** The files and folders that have changed, and are not known to be on the disk. */
export class Unflushed {
  /** Each with the paths inside it that have changed too. */
  #paths = new Map<string, string[] | undefined>();
  #count = 0;
  /** One that fails stays until a flush has told of it. */
  readonly #syncs = new Set<Promise<void>>();

  /** Most of them lie below the `mainFolder`. */
  constructor(private readonly mainFolder: () => string) {}

  add(path: string, inside?: string[]): void {
    if (!inside && this.#paths.has(path)) return;
    this.#paths.set(path, inside);
    this.#count += 1 + (inside?.length ?? 0);
    if (this.#count >= BATCH) this.#start();
  }

  /** Whether no sync of it has begun. */
  has(path: string): boolean {
    return this.#paths.has(path);
  }

  /** Resolves once all that was added is on the disk, also what another caller has begun to sync. */
  async flush(): Promise<void> {
    this.#start();
    const syncs = [...this.#syncs];
    const outcomes = await Promise.allSettled(syncs);
    for (const sync of syncs) this.#syncs.delete(sync);
    for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
  }

  #start(): void {
    if (!this.#paths.size) return;
    const sync = syncToDisk(this.#paths, this.#count, this.mainFolder());
    [this.#paths, this.#count] = [new Map(), 0];
    this.#syncs.add(sync);
    Promise.allSettled([sync]).then(([{ status }]) => status === "fulfilled" && this.#syncs.delete(sync));
  }
}

/** Resolves once these files and folders are on the disk. Most of them lie below `mainFolder`. */
async function syncToDisk(
  changed: Map<string, string[] | undefined>,
  count: number,
  mainFolder: string,
): Promise<void> {
  const paths = [...changed.keys()];
  const inBulk = count >= MANY && await syncFileSystems(paths.filter((path) => isInside(mainFolder, path)), mainFolder);
  const left = (inBulk ? paths.filter((path) => !isInside(mainFolder, path)) : paths)
    .flatMap((path) => [path, ...changed.get(path)?.map((inner) => `${path}/${inner}`) ?? []]);
  const affordable = Math.floor((mostOpenFiles() - FILES_IN_USE) / FILES_PER_SYNC);
  const atOnce = Math.max(1, Math.min(affordable, PARALLEL_SYNCS));
  await mapPooled(left, atOnce, syncOne);
}

export function syncNow(path: string): void {
  const file = Deno.openSync(path);
  try {
    file.syncSync();
  } finally {
    file.close();
  }
}

async function syncOne(path: string): Promise<void> {
  let file: Deno.FsFile | undefined;
  try {
    file = ifPresent(() => Deno.openSync(path));
    await file?.sync();
  } catch (error) {
    // Some file systems cannot sync a folder, and say so with EINVAL.
    if (errnoOf(error) !== "EINVAL") throw ioError("flush", path, error);
  } finally {
    file?.close();
  }
}

/** Gives `false` if that cannot be done here, or fails: then the syncs of single files will say why. */
async function syncFileSystems(paths: string[], folder: string): Promise<boolean> {
  if (!libc()) return false;
  // Each of the folder's children may be a mount of its own.
  const tops = new Set<string>();
  for (const path of paths) {
    const end = path.indexOf("/", folder.length + 1);
    tops.add(end < 0 ? path : path.slice(0, end));
  }
  const devices = Map.groupBy(tops, (top) => ifPresent(() => Deno.statSync(top))?.dev);
  // One that is gone was on its parent's.
  const outcomes = [...devices].map(([device, [top]]) => syncDevice(device === undefined ? folder : top));
  return (await Promise.all(outcomes)).every(Boolean);
}

/** Syncs share a descriptor, since work that never lets the event loop turn can start any number before one is seen to end. */
const opened = new Map<string, { file: number; users: number }>();

async function syncDevice(path: string): Promise<boolean> {
  const { open, close } = libc()!;
  const shared = opened.get(path) ?? { file: open(cPath(path), TO_READ), users: 0 };
  if (shared.file < 0) return false;
  opened.set(path, shared);
  shared.users++;
  try {
    return await syncCall().syncfs(shared.file) === 0;
  } finally {
    if (!--shared.users && opened.delete(path)) close(shared.file);
  }
}

const syncCall = once(() =>
  Deno.dlopen(C_LIBRARY, { syncfs: { parameters: ["i32"], result: "i32", nonblocking: true } }).symbols
);
