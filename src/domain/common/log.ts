import { isoTime } from "./iso_time.ts";
import type { Fields } from "./values.ts";

export const LOG_LEVELS = ["trace", "debug", "info", "warning", "error", "fatal"] as const;
export type LogLevel = typeof LOG_LEVELS[number];

/** One line of logging, with its placeholders already filled. */
export interface LogEntry {
  level: LogLevel;
  category: readonly string[];
  text: string;
  properties?: Fields;
}

export function isLogLevel(value: unknown): value is LogLevel {
  return LOG_LEVELS.includes(value as LogLevel);
}

export function reaches(level: LogLevel, lowest: LogLevel): boolean {
  return LOG_LEVELS.indexOf(level) >= LOG_LEVELS.indexOf(lowest);
}

const TAGS: Record<LogLevel, string> = {
  trace: "TRC",
  debug: "DBG",
  info: "INF",
  warning: "WRN",
  error: "ERR",
  fatal: "FTL",
};

/** An entry as a run's log file holds it. */
export function formatLogLines({ level, category, text }: LogEntry, time: Date): string {
  const start = `${isoTime(time.getTime())} [${TAGS[level]}] ${category.join(".")}: `;
  return start + text.replaceAll("\n", `\n${start.replaceAll("$", "$$$$")}`);
}

/** A stage in pulling the extension of a type that is missing. */
export interface ResolveEvent {
  event: "auto_resolve";
  status: "searching" | "installing" | "installed" | "failed";
  type: string;
  extension?: string;
  version?: string;
  modelsRegistered?: number;
  collective?: string;
  reason?:
    | "not_found"
    | "network_error"
    | "collective_not_trusted"
    | "local_source_failed"
    | "already_installed"
    | "truncated"
    | "no_stable_version";
}

/** What the library has to tell besides its results. It never prints: a front end decides what to show. */
export interface Observer {
  /** The lowest level that anyone wants to see. */
  readonly level: LogLevel;
  log(entry: LogEntry): void;
  /** Says what slow work is going on; `undefined` when it is over. */
  progress(text: string | undefined): void;
  /** Awaited before code runs that may write to the descriptor of stdout, where only a result may belong. */
  guardStdout?(): Promise<void>;
  resolving?(event: ResolveEvent): void;
}

export function warn(observer: Observer, text: string): void {
  observer.log({ level: "warning", category: ["swamp"], text });
}

export function debug(observer: Observer, text: string): void {
  observer.log({ level: "debug", category: ["swamp"], text });
}

/** The category of warnings about extension files, which tools find by their prefix. */
export const EXTENSION_LOG = ["swamp", "extensions"] as const;

/** The category of warnings about what still works and has a successor. They are for people, not for programs. */
export const DEPRECATION_LOG = ["swamp", "deprecated"] as const;
