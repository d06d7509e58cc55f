import type { LogLevel } from "../common/log.ts";
import type { Confinement } from "../extensions/confinement.ts";
import type { ShellCommand, ShellOutcome } from "../processes/processes.ts";
import type { DockerConfig, SandboxConfig } from "./config.ts";
import type { PendingOutput } from "./driver.ts";
import type { Job, JobRequest, ModelState } from "./job.ts";
import type { SendOrder } from "./queue.ts";

export type Say = (level: LogLevel, text: string) => void;

/** Where a job runs. `raw` is a child Deno with all the user's rights. */
export type JobPlace =
  | { driver: "raw" }
  | { driver: "sandbox"; config: SandboxConfig }
  | { driver: "docker"; config: DockerConfig };

/** Runs what needs no repository. However a call ends, no process, container or folder of its is left. */
export interface JobRunner {
  /** Rejects if the method fails. */
  run(job: Job, place: JobPlace, signal: AbortSignal, say: Say): Promise<PendingOutput[]>;
  /** Runs `sh -c` in a container. Rejects if the container program cannot start, or has to be stopped. */
  inContainer(
    config: DockerConfig,
    command: ShellCommand,
    traceHeaders?: Record<string, string>,
  ): Promise<ShellOutcome>;
}

export interface SandboxedRun {
  /** The one type that the config is for. Any other gets the repository's default, or nothing. */
  type: string;
  config: SandboxConfig;
  /** Ends all that runs there. */
  signal?: AbortSignal;
  traceHeaders?: Record<string, string>;
}

/** Child processes that hold the code of model types, one each. */
export interface Sandbox extends Confinement {
  /** Runs a method of a type that it gave. */
  execute(request: JobRequest, state: ModelState, say: Say): Promise<PendingOutput[]>;
  /** Resolves when none of its code can run any more. */
  close(): Promise<void>;
}

/** What the built-in drivers need of this machine. Each part is loaded by the first call. */
export interface Drivers {
  /** The names of those that are built in. */
  readonly builtIn: readonly string[];
  jobs(): Promise<JobRunner>;
  /** Starts a process at once, which gets ready while the host finds the type. */
  sandbox(run: SandboxedRun): Promise<Sandbox>;
  /** The way to the workers of a database, by default that of `SWAMP_QUEUE_URL`. Rejects a bad URL or key. */
  queue(url?: string): Promise<SendOrder>;
}
