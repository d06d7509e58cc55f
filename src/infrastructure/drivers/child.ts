// A process that runs a driver's work, and the limits that it is held to.
import { SwampError } from "../../domain/common/errors.ts";
import { withoutEscapes } from "../../domain/common/text.ts";
import { after, onAbort } from "../../domain/common/timers.ts";
import { explainDenials } from "../../domain/drivers/denials.ts";
import type { ShellCommand } from "../../domain/processes/processes.ts";
import { onExit } from "../files/on_exit.ts";
import { pump } from "../processes/shell.ts";

const MEGABYTE = 2 ** 20;
/** A method's outputs come back as one line. */
const LONGEST_LINE_MB = 256;
const STDERR_LINES_IN_ERROR = 10;
const MEMORY_POLL_MS = 50;
/** What Deno holds before any extension is loaded. */
const RUNTIME_MB = 32;

export interface Started {
  process: Deno.ChildProcess;
  /** Ends it and all that it started, after a grace. */
  stop(): Promise<void>;
  /** The same, without waiting for anything. */
  kill(): void;
}

export interface Limits {
  timeout?: number;
  /** Megabytes. */
  memory?: number;
  signal?: AbortSignal;
}

export function failed(message: string, hint?: string): SwampError {
  return new SwampError("method_execution_failed", message, { hint });
}

export class Child {
  /** Resolves once it is gone, and all that it printed has been passed on. */
  readonly ended: Promise<Deno.CommandStatus>;
  /** Why it was stopped, if it was. */
  stopped?: { reason: unknown };
  #gone?: Promise<void>;
  #stderr: string[] = [];
  #outOfMemory = false;

  /** With `longest`, a line comes in pieces past that length, and may then be of any. */
  constructor(readonly started: Started, onLine: ShellCommand["onLine"], longest?: number) {
    const { process, kill } = started;
    // Should we exit first, as on a second Ctrl-C, it must not go on unseen.
    const revoke = onExit(kill);
    const pumps = (["stdout", "stderr"] as const).map((name) => {
      const take = (line: string): void => {
        if (name === "stderr") this.#note(withoutEscapes(line));
        onLine(name, line);
      };
      return longest
        ? pump(process[name], (...line) => onLine(name, ...line), { longest })
        : pump(process[name], take, { admits: this.#lineGuard() });
    });
    this.ended = process.status.then(async (status) => {
      await this.#gone;
      await Promise.all(pumps.map((finish) => finish({ remain: () => false, leave() {} })));
      revoke();
      return status;
    });
  }

  stop(reason: unknown, atOnce = false): void {
    this.stopped ??= { reason };
    if (atOnce) this.started.kill();
    else this.#gone ??= this.started.stop();
  }

  /** Holds it to the limits, until the returned function is called. */
  watch({ timeout, memory, signal }: Limits): () => void {
    let stopPolling = (): void => {};
    const poll = (most: number): void => {
      if (usedMegabytes(this.started.process.pid) > most + RUNTIME_MB) return this.stop(tooLarge(most), true);
      stopPolling = after(MEMORY_POLL_MS, () => poll(most));
    };
    if (memory) poll(memory);
    const late = (): void =>
      this.stop(failed(`The run timed out after ${timeout} ms`, "Raise its timeout if it needs longer."));
    const disarm = [
      timeout ? after(timeout, late) : undefined,
      signal && onAbort(signal, () => this.stop(signal.reason)),
    ];
    return () => [stopPolling, ...disarm].forEach((cancel) => cancel?.());
  }

  /** What to throw for a process that has ended before its work was done. */
  failure(what: string, { code, signal }: Deno.CommandStatus, { memory }: Limits): unknown {
    if (this.stopped) return this.stopped.reason;
    if (memory && this.#outOfMemory) return tooLarge(memory);
    const how = signal ? `was ended by ${signal}` : `failed with exit code ${code}`;
    const said = this.#stderr.join("\n").trim();
    return failed(explainDenials(`${what} ${how}${said && `:\n${said}`}`));
  }

  #note(line: string): void {
    this.#outOfMemory ||= /Fatal .*out of memory/.test(line);
    // Whole lines only: the redactor would not know a part of a secret.
    const shown = line.length > 10_000 ? `(a line of ${line.length} characters)` : line;
    if (!/^\s+at /.test(line)) this.#stderr = [...this.#stderr, shown].slice(-STDERR_LINES_IN_ERROR);
  }

  #lineGuard(): (chunk: Uint8Array) => boolean {
    let length = 0;
    return (chunk) => {
      if (length > LONGEST_LINE_MB * MEGABYTE) return false;
      length = chunk.includes(10) ? 0 : length + chunk.length;
      if (length <= LONGEST_LINE_MB * MEGABYTE) return true;
      this.stop(failed(`The method's output is past the limit of ${LONGEST_LINE_MB} MiB`, "Write less in one run."));
      return false;
    };
  }
}

function tooLarge(memory: number): SwampError {
  return failed(`The sandbox ran out of memory: its limit is ${memory} MB`, 'Raise "memory" in driverConfig.');
}

/** V8's own limit leaves out buffers. Only Linux says cheaply what a process holds. */
function usedMegabytes(pid: number): number {
  try {
    return Number(/^RssAnon:\s*(\d+)/m.exec(Deno.readTextFileSync(`/proc/${pid}/status`))?.[1] ?? 0) / 1024;
  } catch (error) {
    // It has just ended, or this is another system.
    if (error instanceof Error && "code" in error) return 0;
    throw error;
  }
}
