import { messageOf, showValue } from "../common/errors.ts";
import type { LogEntry, LogLevel } from "../common/log.ts";
import { type Fields, isFields } from "../common/values.ts";

/** Takes a message with `{placeholders}` and their values, a tagged template, an error, or an object to show. */
export type LogMethod = (message: unknown, ...values: unknown[]) => void;

/** LogTape's interface, which extensions are written against. */
export interface Logger extends Record<LogLevel | "warn", LogMethod> {
  with(properties: Fields): Logger;
  getChild(name: string | readonly string[]): Logger;
}

/** A logger that never throws, whatever it is given. */
export function createLogger(category: readonly string[], sink: (entry: LogEntry) => void, bound: Fields = {}): Logger {
  const method = (level: LogLevel): LogMethod => (message, ...values) => {
    let rendered: Pick<LogEntry, "text" | "properties">;
    try {
      rendered = render(message, values, bound);
    } catch (error) {
      rendered = { text: `${typeof message === "string" ? message : ""} (its values failed: ${messageOf(error)})` };
    }
    sink({ level, category, ...rendered });
  };
  return {
    trace: method("trace"),
    debug: method("debug"),
    info: method("info"),
    warn: method("warning"),
    warning: method("warning"),
    error: method("error"),
    fatal: method("fatal"),
    with: (properties) => createLogger(category, sink, { ...bound, ...properties }),
    getChild: (name) => createLogger(category.concat(name), sink, bound),
  };
}

function render(message: unknown, values: unknown[], bound: Fields): Pick<LogEntry, "text" | "properties"> {
  if (typeof message === "function") return { text: String(message(joinTemplate)), properties: bound };
  if (Array.isArray(message) && "raw" in message) return { text: joinTemplate(message, ...values), properties: bound };
  if (typeof message !== "string") return { text: [message, ...values].map(show).join(" "), properties: bound };

  const given = typeof values[0] === "function" ? values[0]() : values[0];
  const named = given instanceof Error ? { error: given } : isFields(given) ? given : undefined;
  const properties = { ...bound, ...named };
  // With no values, a single brace shows text that is interpolated already, such as JSON, in which `}}` is no escape.
  const isTemplate = named || Object.keys(bound).length || !/[{}]/.test(message.replace(/\{\{|\}\}/g, ""));
  const text = isTemplate ? fill(message, properties) : message;
  // Values that no placeholder can name follow the message, as console.log would show them.
  const unnamed = given instanceof Error ? (text === message ? [given] : []) : named ? [] : values;
  return { text: [text, ...unnamed.filter((value) => value !== undefined).map(show)].join(" "), properties };
}

function joinTemplate(parts: readonly string[], ...values: unknown[]): string {
  return parts.map((part, index) => index ? show(values[index - 1]) + part : part).join("");
}

function fill(template: string, properties: Fields): string {
  return template.replace(/\{\{|\}\}|\{([^{}]*)\}/g, (whole, inner?: string) => {
    if (inner === undefined) return whole[0];
    const key = inner.trim();
    if (Object.hasOwn(properties, key)) return show(properties[key]);
    if (key === "*") return show(properties);
    const [first, ...rest] = key.split(/\??\.|\[|\]/).filter(Boolean);
    if (!Object.hasOwn(properties, first)) return whole;
    const value = rest.reduce((inside, part) => (inside as Fields | undefined)?.[part], properties[first]);
    return value === undefined ? whole : show(value);
  });
}

function show(value: unknown): string {
  return typeof value === "string" ? value : value instanceof Date ? String(value.toJSON()) : showValue(value);
}
