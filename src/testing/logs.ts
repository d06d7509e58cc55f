import type { LogLevel } from "../domain/common/log.ts";
import { createLogger, type Logger, type LogMethod } from "../domain/models/logger.ts";

export interface CapturedLog {
  level: LogLevel;
  /** As it was passed, placeholders and all. Anything but a string is rendered as a run would show it. */
  message: string;
  args: unknown[];
}

export interface LogCapture {
  getLogs(): CapturedLog[];
  /** `warn` and `warning` are one level. */
  getLogsByLevel(level: LogLevel | "warn"): CapturedLog[];
}

export function captureLogs(): LogCapture & { logger: Logger } {
  const logs: CapturedLog[] = [];
  const method = (name: LogLevel | "warn"): LogMethod => (message, ...args) => {
    const real = createLogger([], ({ level, text }) => {
      logs.push({ level, message: typeof message === "string" ? message : text, args });
    });
    real[name](message, ...args);
  };
  const logger: Logger = {
    trace: method("trace"),
    debug: method("debug"),
    info: method("info"),
    warn: method("warn"),
    warning: method("warning"),
    error: method("error"),
    fatal: method("fatal"),
    with: () => logger,
    getChild: () => logger,
  };
  return {
    logger,
    getLogs: () => [...logs],
    getLogsByLevel: (wanted) => logs.filter(({ level }) => level === (wanted === "warn" ? "warning" : wanted)),
  };
}
