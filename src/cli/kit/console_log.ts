import { showValue } from "../../domain/common/errors.ts";
import {
  DEPRECATION_LOG,
  EXTENSION_LOG,
  formatLogLines,
  type LogEntry,
  type LogLevel,
  type Observer,
  reaches,
  type ResolveEvent,
} from "../../domain/common/log.ts";
import { once } from "../../domain/common/values.ts";
import type { Terminal } from "./terminal.ts";

export interface LogOptions {
  json: boolean;
  /** Show lines with their time, level and category. */
  raw: boolean;
  properties: boolean;
  eventsAreResults?: boolean;
}

/**
 * Log lines on the terminal, through LogTape. Entries are held until the level is known, which takes the repository's
 * settings, and until LogTape is loaded, which a command that has nothing to say never pays for.
 */
export class ConsoleLog implements Observer {
  #level: LogLevel | undefined;
  #held: LogEntry[] = [];
  #emit: ((entry: LogEntry) => void) | undefined;

  constructor(private readonly terminal: Terminal, private readonly options: LogOptions) {}

  get level(): LogLevel {
    return this.#level ?? "info";
  }

  guardStdout(): Promise<void> {
    return this.terminal.guardStdout();
  }

  /** Lets out what was held. Only the first call counts. */
  start(level: LogLevel): void {
    this.#level ??= level;
    for (const entry of this.#held.splice(0)) this.log(entry);
  }

  log(entry: LogEntry): void {
    if (this.options.json && entry.category === DEPRECATION_LOG) return;
    const isRunOutput = entry.category[0] !== "swamp";
    if (
      this.#level && (!reaches(entry.level, this.#level) || (isRunOutput && this.options.json && !this.options.raw))
    ) return;
    if (this.#emit) return this.#emit(entry);
    this.#held.push(entry);
    if (this.#level) void this.load();
  }

  progress(text: string | undefined): void {
    if (reaches("info", this.level)) this.terminal.progress(text);
  }

  resolving(event: ResolveEvent): void {
    const { status, type, extension, version } = event;
    if (this.options.json && this.options.eventsAreResults) this.terminal.result(`${JSON.stringify(event)}\n`);
    else if (this.options.json) this.terminal.say("stderr", `auto-resolve: ${JSON.stringify(event)}\n`);
    else if (status === "installed" && reaches("info", this.level)) {
      this.terminal.remark(
        `${this.terminal.errorStyle.dim("auto-resolve:")} pulled ${extension}@${version} for ${type}\n`,
      );
    } else this.progress(status === "searching" ? `Looking for ${type} in the registry` : undefined);
  }

  /** Resolves once every entry so far is on the terminal. */
  async flush(): Promise<void> {
    if (this.#held.length) await this.load();
  }

  /** From when this resolves, entries show at once, in order with what extension code prints itself. */
  readonly load: () => Promise<void> = once(async () => {
    const { configureSync, getLogger } = await import("@logtape/logtape");
    configureSync({
      reset: true,
      sinks: {
        terminal: ({ level, category, message, properties, timestamp }) =>
          this.#show({ level, category, text: message.join(""), properties }, new Date(timestamp)),
      },
      loggers: [
        { category: [], sinks: ["terminal"], lowestLevel: this.level },
        { category: ["logtape", "meta"], lowestLevel: "error" },
      ],
    });
    // The text is final: as a template, a command's output would lose its braces.
    this.#emit = ({ level, category, text, properties = {} }) =>
      getLogger(category).emit({ level, message: [text], rawMessage: text, properties, timestamp: Date.now() });
    for (const entry of this.#held.splice(0)) this.#emit(entry);
  });

  #show(entry: LogEntry, time: Date): void {
    const { level, category, properties = {} } = entry;
    const isRunOutput = category[0] !== "swamp";
    const stream = isRunOutput && level === "info" ? "stdout" : "stderr";
    const style = stream === "stdout" ? this.terminal.style : this.terminal.errorStyle;
    const paint = reaches(level, "error") ? style.red : level === "warning" ? style.yellow : style.dim;
    const extra = this.options.properties && Object.keys(properties).length
      ? ` ${style.dim(showValue(properties))}`
      : "";
    let line: string;
    if (category.join() === EXTENSION_LOG.join()) line = `${paint("swamp-warning:")} ${entry.text}`;
    else if (this.options.raw) line = formatLogLines(entry, time);
    else if (isRunOutput) line = level === "info" ? entry.text : paint(entry.text);
    else line = `${paint(`${level}:`)} ${entry.text}`;
    if (isRunOutput || this.options.raw) this.terminal.say(stream, `${line}${extra}\n`);
    else this.terminal.remark(`${line}${extra}\n`);
  }
}
