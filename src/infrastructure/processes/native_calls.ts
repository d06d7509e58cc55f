// The C library's calls on processes and pipes, and one thread that waits for all their descriptors. Linux only.
import { once } from "../../domain/common/values.ts";
import { C_LIBRARY, type IntFunctions, intFunctions, viewAt, viewFrom } from "../files/c_functions.ts";
import { CLOSE_ON_EXEC, cString } from "../files/libc.ts";

export const PIDFD_OPEN = 434n;
const [ADD, MODIFY, READABLE_ONCE] = [1, 3, 0x40000001];
/** In 32-bit words. The struct is packed on x86 only, and its last two are ours. */
const EVENT = Deno.build.arch === "x86_64" ? 3 : 4;
/** So long at most does a wait that nobody needs any more keep the process alive. */
const ROUND_MS = 250;
/** More than Linux passes to a program. */
const MOST_VARIABLES = 2 ** 20;

/** The parameters of each function, all of which give an `int`. */
const FUNCTIONS = {
  posix_spawn: ["buffer", "buffer", "buffer", "buffer", "buffer", "buffer"],
  posix_spawnattr_setflags: ["buffer", "i16"],
  posix_spawnattr_setsigdefault: ["buffer", "buffer"],
  posix_spawn_file_actions_adddup2: ["buffer", "i32", "i32"],
  posix_spawn_file_actions_addchdir_np: ["buffer", "buffer"],
  posix_spawn_file_actions_destroy: ["buffer"],
  open: ["buffer", "i32"],
  pipe2: ["buffer", "i32"],
  fcntl: ["i32", "i32", "i32"],
  read: ["i32", "buffer", "usize"],
  close: ["i32"],
  poll: ["buffer", "u64", "i32"],
  waitpid: ["i32", "buffer", "i32"],
  syscall: ["i64", "i32", "i32"],
  epoll_create1: ["i32"],
  epoll_ctl: ["i32", "i32", "i32", "buffer"],
} as const;
const WAIT = { parameters: ["i32", "buffer", "i32", "i32"], result: "i32", nonblocking: true } as const;
const SPAWN = { name: "posix_spawn", parameters: FUNCTIONS.posix_spawn, result: "i32", nonblocking: true } as const;

type Library =
  & IntFunctions<typeof FUNCTIONS>
  & Deno.StaticForeignLibraryInterface<{ epoll_wait: typeof WAIT; spawnElsewhere: typeof SPAWN }>
  & { environ: Deno.UnsafePointerView };

/** `undefined` if it lacks a function. */
function openLibrary(): Library | undefined {
  const calls = intFunctions(FUNCTIONS);
  // Asked of the whole program, whose own copy of the variable would be the one that counts.
  const environ = viewFrom("dlsym", ["pointer", "buffer"], null, cString("environ"));
  return calls && environ &&
    { ...calls, ...Deno.dlopen(C_LIBRARY, { epoll_wait: WAIT, spawnElsewhere: SPAWN }).symbols, environ };
}

export class NativeCalls {
  readonly #waiting = new Map<number, () => void>();
  #isWatching = false;
  #environ?: { address: bigint; list: BigUint64Array };

  /** `nothing` is `/dev/null`. */
  constructor(
    readonly c: Library,
    readonly nothing: number,
    private readonly epoll: number,
  ) {}

  /** The addresses of our `NAME=value` strings, but for the names in `replaced`. The library never frees one. */
  environment(replaced: Record<string, string>): BigUint64Array {
    const address = this.c.environ.getBigUint64();
    // Nothing is read past the list's end, however long the view says it is.
    if (address !== this.#environ?.address) {
      const list = new BigUint64Array(viewAt(address)?.getArrayBuffer(8 * MOST_VARIABLES) ?? new ArrayBuffer(8));
      this.#environ = { address, list };
    }
    const all = this.#environ.list.slice(0, this.#environ.list.indexOf(0n));
    const starts = Object.keys(replaced).map((name) => `${name}=`);
    if (!starts.length) return all;
    return all.filter((address) => {
      const variable = viewAt(address)!.getCString();
      return !starts.some((start) => variable.startsWith(start));
    });
  }

  /** Resolves when the descriptor may have something to read, or is closed by `close`. */
  readable(descriptor: number): Promise<void> {
    const event = new Int32Array(EVENT);
    [event[0], event[EVENT - 2]] = [READABLE_ONCE, descriptor];
    if (![MODIFY, ADD].some((verb) => this.c.epoll_ctl(this.epoll, verb, descriptor, event) === 0)) {
      return Promise.reject(new Error("The system refuses to watch a command's output"));
    }
    return new Promise((resolve) => {
      this.#waiting.set(descriptor, resolve);
      if (!this.#isWatching) this.#watch();
    });
  }

  close(descriptor: number): void {
    this.#wake(descriptor);
    this.c.close(descriptor);
  }

  async #watch(): Promise<void> {
    this.#isWatching = true;
    for (const events = new Int32Array(64 * EVENT); this.#waiting.size;) {
      const count = await this.c.epoll_wait(this.epoll, events, 64, ROUND_MS);
      for (let index = 1; index <= count; index++) this.#wake(events[index * EVENT - 2]);
    }
    this.#isWatching = false;
  }

  #wake(descriptor: number): void {
    this.#waiting.get(descriptor)?.();
    this.#waiting.delete(descriptor);
  }
}

/** `undefined` where the library or the kernel is too old. */
export const nativeCalls: () => NativeCalls | undefined = once(() => {
  const c = Deno.build.os === "linux" && openLibrary();
  if (!c || c.close(c.syscall(PIDFD_OPEN, Deno.pid, 0))) return undefined;
  const [nothing, epoll] = [c.open(cString("/dev/null"), CLOSE_ON_EXEC), c.epoll_create1(CLOSE_ON_EXEC)];
  return nothing < 0 || epoll < 0 ? undefined : new NativeCalls(c, nothing, epoll);
});
