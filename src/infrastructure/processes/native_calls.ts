// The C library's calls on processes and pipes, and one thread that waits for all their descriptors. Linux only.
import { encodeText, utf8OrUndefined } from "../../domain/common/text.ts";
import { once } from "../../domain/common/values.ts";
import { ifPresent } from "../files/disk_reader.ts";

export const CLOSE_ON_EXEC = 0x80000;
export const PIDFD_OPEN = 434n;
const [ADD, MODIFY, READABLE_ONCE] = [1, 3, 0x40000001];
/** In 32-bit words. The struct is packed on x86 only, and its last two are ours. */
const EVENT = Deno.build.arch === "x86_64" ? 3 : 4;
/** So long at most does a wait that nobody needs any more keep the process alive. */
const ROUND_MS = 250;

function int<const Types extends Deno.NativeType[]>(...parameters: Types): { parameters: Types; result: "i32" } {
  return { parameters, result: "i32" };
}

const SYMBOLS = {
  spawn: { ...int("buffer", "buffer", "buffer", "buffer", "buffer", "buffer"), name: "posix_spawn" },
  setFlags: { ...int("buffer", "i16"), name: "posix_spawnattr_setflags" },
  setDefaults: { ...int("buffer", "buffer"), name: "posix_spawnattr_setsigdefault" },
  addCopy: { ...int("buffer", "i32", "i32"), name: "posix_spawn_file_actions_adddup2" },
  addFolder: { ...int("buffer", "buffer"), name: "posix_spawn_file_actions_addchdir_np", optional: true },
  freeActions: { ...int("buffer"), name: "posix_spawn_file_actions_destroy" },
  open: int("buffer", "i32"),
  pipe2: int("buffer", "i32"),
  fcntl: int("i32", "i32", "i32"),
  read: int("i32", "buffer", "usize"),
  close: int("i32"),
  waitpid: int("i32", "buffer", "i32"),
  syscall: int("i64", "i32", "i32"),
  epoll_create1: int("i32"),
  epoll_ctl: int("i32", "i32", "i32", "buffer"),
  epoll_wait: { ...int("i32", "buffer", "i32", "i32"), nonblocking: true },
} as const;

export class NativeCalls {
  readonly #waiting = new Map<number, () => void>();
  #isWatching = false;

  /** `nothing` is `/dev/null`. */
  constructor(
    readonly c: Deno.DynamicLibrary<typeof SYMBOLS>["symbols"],
    readonly nothing: number,
    private readonly epoll: number,
  ) {}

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

/** `undefined` where the library or the kernel is too old, or the environment has bytes that `Deno.env` would hide. */
export const nativeCalls: () => NativeCalls | undefined = once(() => {
  const environment = Deno.build.os === "linux" && ifPresent(() => Deno.readFileSync("/proc/self/environ"));
  if (!environment || utf8OrUndefined(environment) === undefined) return undefined;
  const c = Deno.dlopen("libc.so.6", SYMBOLS).symbols;
  if (!c.addFolder || c.close(c.syscall(PIDFD_OPEN, Deno.pid, 0))) return undefined;
  const [nothing, epoll] = [c.open(encodeText("/dev/null\0"), CLOSE_ON_EXEC), c.epoll_create1(CLOSE_ON_EXEC)];
  return nothing < 0 || epoll < 0 ? undefined : new NativeCalls(c, nothing, epoll);
});
