// Starts the leader of a session by the C library. Deno can do that only by a fork or by way of a second program, and
// wraps the pipes in web streams: together that takes as long as a short command itself.
import { sleep } from "../../domain/common/timers.ts";
import { memoize } from "../../domain/common/values.ts";
import { onExit } from "../files/on_exit.ts";
import { CLOSE_ON_EXEC, cString, NO_BLOCKING } from "../files/libc.ts";
import { type NativeCalls, nativeCalls, PIDFD_OPEN } from "./native_calls.ts";
import { signal } from "./process_table.ts";

/** As much of a stream as its reader needs. */
export interface Pipe {
  getReader(): {
    read(): Promise<{ done: true } | { done: false; value: Uint8Array }>;
    cancel(): Promise<void>;
  };
}

export interface Leader {
  pid: number;
  stdout: Pipe;
  stderr: Pipe;
  status: Promise<{ code: number; signal: string | null }>;
}

export interface LeaderOptions {
  args: string[];
  cwd?: string;
  /** Besides our own. */
  env?: Record<string, string>;
}

/** The default action for some signals, none blocked, and a session of its own. */
const SPAWN_FLAGS = 0x04 | 0x08 | 0x80;
/** Deno ignores SIGPIPE, which a child would inherit. */
const ONLY_SIGPIPE = new Uint32Array(32).fill(1 << 12, 0, 1);
const [SET_FLAGS, NO_HANG] = [4, 1];
const SIGNALS = ("HUP INT QUIT ILL TRAP ABRT BUS FPE KILL USR1 SEGV USR2 PIPE ALRM TERM STKFLT CHLD CONT STOP TSTP " +
  "TTIN TTOU URG XCPU XFSZ VTALRM PROF WINCH IO PWR SYS").split(" ");
const LONGEST_START_MS = 100;
const STARTS_IN_A_CROWD = 8;
/** A command that runs alone is waited for this long on our own thread, since waking that from another takes longer. */
const SHORT_COMMAND_MS = 3;
const READABLE = 1;
const chunk = new Uint8Array(65536);

type Struct = Uint8Array<ArrayBuffer>;
const keptActions = new Map<string, Struct>();

/** Those that have been started, or are being, and whose end has not been seen. */
let running = 0;
/** For so many more starts, commands are taken to run side by side. */
let crowded = 0;

/** Its stdin is empty. Gives `undefined` if it does not start this way, and leaves it to Deno's way to say why. */
export async function spawnNatively(path: string, options: LeaderOptions): Promise<Leader | undefined> {
  const { args, cwd = "", env = {} } = options;
  const calls = nativeCalls();
  const variables = Object.keys(env).map((name) => `${name}=${env[name]}`);
  if (!calls || [cwd, ...args, ...variables].some((text) => text.includes("\0"))) return undefined;
  const { c } = calls;
  const ends = new Int32Array(new ArrayBuffer(20)).fill(-1, 0, 4);
  const [out, err, pid] = [ends.subarray(0, 2), ends.subarray(2, 4), ends.subarray(4)];
  // The call lasts until the program has been loaded. Beside other commands there is better to do than to wait for that.
  crowded = running++ ? STARTS_IN_A_CROWD : Math.max(0, crowded - 1);
  const isAlone = !crowded;
  const isPiped = [out, err].every((ends) =>
    !c.pipe2(ends, CLOSE_ON_EXEC) && !c.fcntl(ends[0], SET_FLAGS, NO_BLOCKING)
  );
  const [actions, attributes] = [isPiped && actionsFor(calls, out[1], err[1], cwd), attributesOf(calls)];
  let failed = !actions || !attributes;
  if (actions && attributes) {
    const [argv, envp] = [cList([path, ...args]), cList(variables, calls.environment(env))];
    const given = [pid, cString(path), actions, attributes, argv, envp] as const;
    failed = (isAlone ? c.posix_spawn(...given) : await guarded(pid, c.spawnElsewhere(...given))) !== 0;
    if (cwd) c.posix_spawn_file_actions_destroy(actions);
  }
  for (const end of failed ? [...out, ...err] : [out[1], err[1]]) c.close(end);
  if (failed) return void running--;
  const status = statusOf(calls, pid[0], isAlone).finally(() => running--);
  return { pid: pid[0], stdout: pipeOf(calls, out[0]), stderr: pipeOf(calls, err[0]), status };
}

/** Says that other work is waiting, which the next starts should not hold up. */
export function expectCrowd(): void {
  crowded = STARTS_IN_A_CROWD;
}

/** Those without a folder are kept, since the same few descriptors come again and again. */
function actionsFor({ c, nothing }: NativeCalls, out: number, err: number, cwd: string): Struct | undefined {
  const key = !cwd && `${out} ${err}`;
  const kept = key && keptActions.get(key);
  if (kept) return kept;
  // Zeros are what its `init` function would write.
  const actions = new Uint8Array(128);
  const failed = [nothing, out, err].some((from, to) => c.posix_spawn_file_actions_adddup2(actions, from, to)) ||
    (cwd && c.posix_spawn_file_actions_addchdir_np(actions, cString(cwd)));
  if (failed) return void c.posix_spawn_file_actions_destroy(actions);
  if (key) keptActions.set(key, actions);
  return actions;
}

const attributesOf = memoize(({ c }: NativeCalls): Struct | undefined => {
  const attributes = new Uint8Array(512);
  const failed = c.posix_spawnattr_setflags(attributes, SPAWN_FLAGS) ||
    c.posix_spawnattr_setsigdefault(attributes, ONLY_SIGPIPE);
  return failed ? undefined : attributes;
});

/** Should we exit while another thread starts a command, it must not go on unseen. That thread will fill in `pid`. */
function guarded(pid: Int32Array, starting: Promise<number>): Promise<number> {
  return starting.finally(onExit(() => {
    for (const deadline = Date.now() + LONGEST_START_MS; !Atomics.load(pid, 0) && Date.now() < deadline;);
    if (pid[0]) signal(-pid[0], "SIGKILL");
  }));
}

/** Pointers, a null one, and then the strings that they point to, so that all of it lives as long as the buffer. */
function cList(texts: string[], before: ArrayLike<bigint> = []): Uint8Array<ArrayBuffer> {
  const [strings, count] = [cString(texts.join("\0")), before.length + texts.length];
  const head = 8 * (count + 1);
  const all = new Uint8Array(new ArrayBuffer(head + strings.length));
  all.set(strings, head);
  const pointers = new BigUint64Array(all.buffer, 0, count);
  pointers.set(before);
  const base = Deno.UnsafePointer.value(Deno.UnsafePointer.of(all));
  for (let index = before.length, at = head; index < count; at = all.indexOf(0, at) + 1) {
    pointers[index++] = base + BigInt(at);
  }
  return all;
}

function pipeOf(calls: NativeCalls, descriptor: number): Pipe {
  // A short command may be over by the first read. Later ones wait first, or a flood would leave no turn to signals.
  let [isOpen, isFirst] = [true, true];
  const close = (): void => {
    if (isOpen) calls.close(descriptor);
    isOpen = false;
  };
  const reader: ReturnType<Pipe["getReader"]> = {
    async read() {
      while (isOpen) {
        if (!isFirst) await calls.readable(descriptor);
        isFirst = false;
        const length = isOpen ? calls.c.read(descriptor, chunk, BigInt(chunk.length)) : 0;
        if (length > 0) return { done: false, value: chunk.slice(0, length) };
        if (length === 0) close();
      }
      return { done: true };
    },
    cancel: () => Promise.try(close),
  };
  return { getReader: () => reader };
}

async function statusOf(calls: NativeCalls, pid: number, isAlone: boolean): Leader["status"] {
  const status = new Int32Array(1);
  let [ended, watch] = [0, isAlone ? calls.c.syscall(PIDFD_OPEN, pid, 0) : -1];
  if (watch >= 0) calls.c.poll(Int32Array.of(watch, READABLE), 1n, SHORT_COMMAND_MS);
  while (!(ended = calls.c.waitpid(pid, status, NO_HANG))) {
    if (watch < 0) watch = calls.c.syscall(PIDFD_OPEN, pid, 0);
    await (watch < 0 ? sleep(10) : calls.readable(watch));
  }
  if (watch >= 0) calls.close(watch);
  if (ended < 0) throw new Error(`The system has lost the exit code of process ${pid}`);
  const killer = status[0] & 0x7f;
  return killer
    ? { code: 128 + killer, signal: `SIG${SIGNALS[killer - 1] ?? killer}` }
    : { code: status[0] >> 8, signal: null };
}
