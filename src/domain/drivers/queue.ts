// What a host and a worker say to each other, and which worker may have a step.
import type { LogLevel } from "../common/log.ts";
import { own } from "../common/values.ts";
import type { ShellCommand, ShellOutcome } from "../processes/processes.ts";
import type { PendingOutput } from "./driver.ts";
import type { JobPlace } from "./drivers.ts";
import type { Job } from "./job.ts";

export const DEFAULT_QUEUE = "default";

/** What a worker says of itself. */
export interface WorkerCard {
  name: string;
  queue: string;
  platform: string;
  labels: Record<string, string>;
  concurrency: number;
  driver: JobPlace["driver"];
}

export interface LiveWorker extends WorkerCard {
  /** How many steps it has now. */
  running: number;
  lastSeenAt: string;
}

export interface Roster<T extends WorkerCard = LiveWorker> {
  workers: T[];
  /** How many more there are, whose key is not ours. */
  withOtherKey: number;
}

export interface Route {
  target?: string;
  platform?: string;
  labels?: Record<string, string>;
  /** Seconds. 0 sets no limit. */
  queueTimeout?: number;
  /** Shared by the steps that stay together. The first to start fills it in. */
  affinity?: { worker?: string };
}

/** `secrets` are the values in the shell's `env` that no command line may show. */
export type Order =
  | { job: Job }
  | { shell: Omit<ShellCommand, "signal" | "onLine">; secrets: string[]; traceHeaders?: Job["traceHeaders"] };

export type Fulfilment = PendingOutput[] | ShellOutcome;

/** A shell's line has a stream, any other a level. */
export type OnLine = (kind: LogLevel | "stdout" | "stderr", text: string, continues?: true) => void;

/** What a worker does with an order. */
export type Fulfil = (order: Order, signal: AbortSignal, onLine: OnLine) => Promise<Fulfilment>;

export interface Dispatch {
  queue: string;
  route: Route;
  /** Whether it may run again when its worker dies. */
  repeatable: boolean;
  isShell?: boolean;
  signal: AbortSignal;
  onLine: OnLine;
  /** For news of the wait and of the worker. */
  note(level: LogLevel, text: string): void;
}

/** Has a worker fulfil the order. Once it has settled, no worker will start on it. */
export type SendOrder = (order: Order, dispatch: Dispatch) => Promise<{ worker: WorkerCard; result: Fulfilment }>;

export function suits(worker: WorkerCard, queue: string, { target, platform, labels = {}, affinity }: Route): boolean {
  return worker.queue === queue && (platform ?? worker.platform) === worker.platform &&
    [target, affinity?.worker].every((name) => (name ?? worker.name) === worker.name) &&
    Object.entries(labels).every(([key, value]) => own(worker.labels, key) === value);
}

/** A sandbox refuses a shell, so it gets one only where that refusal is the best answer there is. */
export function candidates<T extends WorkerCard>(workers: T[], { queue, route, isShell }: Dispatch): T[] {
  const suited = workers.filter((one) => suits(one, queue, route));
  const able = suited.filter(({ driver }) => !isShell || driver !== "sandbox");
  return able.length ? able : suited;
}

export function showLabels(labels: Record<string, string> = {}): string[] {
  return Object.entries(labels).map(([key, value]) => `${key}=${value}`);
}

/** What a step asks for, and who there is. */
export function describeWait(queue: string, route: Route, { workers, withOtherKey }: Roster): string {
  const { target, platform, labels, affinity } = route;
  const asked = Object.entries({
    queue,
    target,
    platform,
    labels: showLabels(labels).join(" "),
    affinity: affinity?.worker,
  })
    .filter(([, value]) => value).map((entry) => entry.join(" "));
  const present = workers.map((one) => {
    const facts = [`queue ${one.queue}`, one.platform, ...showLabels(one.labels)];
    return `${one.name} (${facts.join(", ")}, running ${one.running} of ${one.concurrency})`;
  }).concat(withOtherKey ? `${withOtherKey} with another SWAMP_QUEUE_KEY` : []);
  return `The step asks for ${asked.join(", ")}. Workers: ${present.join("; ") || "none"}`;
}
