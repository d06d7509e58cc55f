import { messageOf } from "../../domain/common/errors.ts";
import { LineSplitter } from "../../domain/common/lines.ts";
import { after, onAbort, sleep, within } from "../../domain/common/timers.ts";
import { once } from "../../domain/common/values.ts";
import { LONGEST_WHOLE_LINE, type ShellCommand, type ShellOutcome } from "../../domain/processes/processes.ts";
import { diskReader } from "../files/disk_reader.ts";
import { onExit } from "../files/on_exit.ts";
import { keepReading } from "./background_output.ts";
import { descendants, processRows, signal } from "./process_table.ts";
import type { Leader, Pipe } from "./native_spawn.ts";
import { spawnCommand } from "./spawn.ts";

/** How long a command has between SIGTERM and SIGKILL. */
const GRACE_MS = 1500;
/** Once the shell has ended, what is left in a pipe comes at once. A pipe that stays open belongs to a background job. */
const QUIET_MS = 50;
const MOST_ROUNDS = 6;
/** With no job in sight, a pipe that seems open is more likely one that a busy process has not come to read yet. */
const QUIET_ROUNDS_WITHOUT_JOBS = 20;
const CANCELLED = "it was cancelled";

export async function runShell(command: ShellCommand): Promise<ShellOutcome> {
  const { script, cwd, env, timeoutMs } = command;
  if (command.signal.aborted) return { exitCode: -1, reason: CANCELLED };
  let child: Leader;
  try {
    if (cwd && diskReader.kind(cwd) !== "folder") return { exitCode: -1, reason: `workingDir ${cwd} is not a folder` };
    child = await spawnCommand("/bin/sh", { args: ["-c", script], cwd: cwd || undefined, env });
  } catch (error) {
    return { exitCode: -1, reason: `it could not start: ${whyNotStarted(error)}` };
  }

  let stopped: { reason: string; gone: Promise<void> } | undefined;
  const stop = (reason: string): void => void (stopped ??= { reason, gone: endGroup(child.pid) });
  const disarm = [
    onAbort(command.signal, () => stop(CANCELLED)),
    timeoutMs ? after(timeoutMs, () => stop(`it timed out after ${timeoutMs} ms`)) : () => {},
  ];
  // Should we exit first, as on a second Ctrl-C, the command must not go on unseen.
  const revoke = onExit(() => void signal(-child.pid, "SIGKILL"));

  const pumps = (["stdout", "stderr"] as const).map((name) =>
    pump(child[name], (...line) => command.onLine(name, ...line), { longest: LONGEST_WHOLE_LINE })
  );
  const status = await child.status;
  disarm.forEach((cancel) => cancel());
  const jobs = { remain: () => signal(-child.pid, 0), leave: once(() => void (stopped ?? keepReading(child.pid))) };
  await Promise.all([stopped?.gone, ...pumps.map((finish) => finish(jobs))]);
  revoke();
  if (stopped) return { exitCode: -1, reason: stopped.reason };
  return { exitCode: status.code, reason: status.signal ? `it was ended by ${status.signal}` : undefined };
}

/** Deno's message names the program that it ran first, which the user never asked for. */
function whyNotStarted(error: unknown): string {
  const why = messageOf(error).replace(/^Failed to spawn '[^']*': /, "");
  if (why.endsWith("(os error 7)")) {
    return "the script or its environment is too long for the system; put the long text in a file";
  }
  return why.startsWith("nul byte") ? "the script or its environment holds a NUL character" : why;
}

/** What the process that was started may have left running. `leave` is called before their pipe is closed. */
interface Jobs {
  remain(): boolean;
  leave(): void;
}

/** Starts reading lines. The returned function, called once the process has ended, reads what is left. */
export function pump(
  stream: Pipe,
  onLine: (line: string, continues?: true) => void,
  { admits = () => true, longest }: { admits?(chunk: Uint8Array): boolean; longest?: number } = {},
): (jobs?: Jobs) => Promise<void> {
  const reader = stream.getReader();
  const lines = new LineSplitter(onLine, longest);
  let [chunks, hasEnded] = [0, false];
  const ended = (async () => {
    for (let next = await reader.read(); !next.done; next = await reader.read()) {
      chunks++;
      if (admits(next.value)) lines.push(next.value);
    }
    return hasEnded = true;
  })();
  return async (jobs) => {
    for (let round = 1, quiet = 0;; round++) {
      const before = chunks;
      if (hasEnded || await within(QUIET_MS, ended)) return lines.end();
      quiet = chunks === before ? quiet + 1 : 0;
      // One quiet round says little: on a busy machine its timer may fire before a read that is ready.
      const isOver = jobs?.remain() ?? true
        ? quiet >= 2 || round >= MOST_ROUNDS
        : quiet >= QUIET_ROUNDS_WITHOUT_JOBS || round >= 2 * QUIET_ROUNDS_WITHOUT_JOBS;
      if (isOver) break;
    }
    jobs?.leave();
    await reader.cancel();
    lines.end();
  };
}

/** Ends the command's process group, and those that its descendants have made, as `timeout` and `setsid` do. */
export async function endGroup(leader: number): Promise<void> {
  // Just after its start it is still in our group, and has started nothing.
  if (processRows(leader).some(({ group }) => group !== leader)) signal(leader, "SIGKILL");
  const groups = new Set([leader, ...descendants(leader, processRows()).map(({ group }) => group)]);
  const remain = (): boolean => processRows().some(({ group, zombie }) => groups.has(group) && !zombie);
  for (const group of groups) signal(-group, "SIGTERM");
  for (const deadline = Date.now() + GRACE_MS; remain() && Date.now() < deadline;) await sleep(20);
  for (const group of groups) signal(-group, "SIGKILL");
}
