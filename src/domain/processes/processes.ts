/** A command's line is passed on in pieces once it has more characters than this. */
export const LONGEST_WHOLE_LINE = 1_000_000;

export interface ShellCommand {
  script: string;
  /** By default, the current folder. */
  cwd?: string;
  /** Added to the inherited environment. */
  env?: Record<string, string>;
  timeoutMs?: number;
  signal: AbortSignal;
  onLine(stream: "stdout" | "stderr", line: string, continues?: true): void;
}

export interface ShellOutcome {
  /** -1 if the command could not start, timed out or was cancelled. */
  exitCode: number;
  /** Why it has no exit code of its own. */
  reason?: string;
}

/** Room on disk for more output than memory should hold. It is written, then read. */
export interface Spool {
  write(text: string): void;
  read(): Iterable<Uint8Array>;
  close(): void;
}

/** The processes of this machine. */
export interface Processes {
  readonly pid: number;
  hostname(): string;
  /** How many files this process may have open. */
  mostOpenFiles(): number;
  /** Runs `sh -c`, until the shell ends. A timeout or the signal ends all that the shell started. Never rejects. */
  shell(command: ShellCommand): Promise<ShellOutcome>;
  /** Says that other work is waiting, so that the start of a shell should not hold it up. */
  expectCrowd(): void;
  spool(): Spool;
  /** Whether the pid is a live process that already ran at that time, and so no later user of the number. */
  runsSince(pid: number, time: Date): boolean;
  /** Asks the process to end; after `graceMs`, kills it and its children. Resolves when it is gone. */
  stop(pid: number, graceMs: number): Promise<void>;
}
