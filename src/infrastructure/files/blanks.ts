// Most of what a small file costs is its creation. A second thread does that ahead of need, for files not yet named.
import { ifPresent } from "./disk_reader.ts";
import { onExit } from "./on_exit.ts";

const SLOTS = 32;
/** The first word that the threads share says what the maker does. Each of the others, whether a slot's blank is ready. */
const [NOT_STARTED, WORKING, ASKED_TO_STOP, STOPPED] = [0, 1, 2, 3];
const LONGEST_STOP_MS = 5000;

/** Keeps copies of one folder of empty files ready below `root`. Nobody ever waits for one. */
export class Blanks {
  readonly #shared = new Int32Array(new SharedArrayBuffer(4 * (1 + SLOTS)));
  readonly #revoke = onExit(() => this.close());
  #slot = 1;

  /** A path that ends in a slash is a folder. */
  constructor(private readonly root: string, paths: string[]) {
    const source = `onmessage = ({ data }) => { (${makeBlanks})(...data); close(); };`;
    new Worker(`data:text/javascript,${encodeURIComponent(source)}`, { type: "module" })
      .postMessage([this.#shared, root, paths, [NOT_STARTED, WORKING, STOPPED]]);
  }

  /** Lends a blank to `use`, which must move it away or give `false`. `undefined` if none is ready. */
  take(use: (folder: string) => boolean): boolean | undefined {
    const slot = this.#slot;
    if (!Atomics.load(this.#shared, slot)) return undefined;
    if (!use(`${this.root}/${slot}/blank`)) return false;
    Atomics.store(this.#shared, slot, 0);
    this.#slot = slot % SLOTS + 1;
    return true;
  }

  /** Stops the thread, and removes what is left. */
  close(): void {
    this.#revoke();
    if (Atomics.exchange(this.#shared, 0, ASKED_TO_STOP) === WORKING) {
      Atomics.notify(this.#shared, 0);
      Atomics.wait(this.#shared, 0, ASKED_TO_STOP, LONGEST_STOP_MS);
    }
    ifPresent(() => Deno.removeSync(this.root, { recursive: true }));
  }
}

/** Runs on the other thread, from its text, so it can use nothing else of this file. */
function makeBlanks(shared: Int32Array, root: string, paths: string[], [notStarted, working, stopped]: number[]): void {
  if (Atomics.compareExchange(shared, 0, notStarted, working) !== notStarted) return;
  try {
    // Each has a parent of its own, which the other thread then need not wait for.
    for (let slot = 1; slot < shared.length; slot++) Deno.mkdirSync(`${root}/${slot}`, { recursive: true });
    for (let slot = 1, idle = 0; Atomics.load(shared, 0) === working;) {
      if (Atomics.load(shared, slot)) {
        Atomics.wait(shared, 0, working, Math.min(++idle, 100));
        continue;
      }
      for (const path of ["", ...paths]) {
        const place = `${root}/${slot}/blank/${path}`;
        if (place.endsWith("/")) Deno.mkdirSync(place);
        else Deno.openSync(place, { write: true, createNew: true }).close();
      }
      Atomics.store(shared, slot, 1);
      [slot, idle] = [slot % (shared.length - 1) + 1, 0];
    }
  } catch (error) {
    // A writer that finds no blank makes its own files, and tells of the failure if it meets it too.
    if (!(error instanceof Error)) throw error;
  } finally {
    Atomics.store(shared, 0, stopped);
    Atomics.notify(shared, 0);
  }
}
