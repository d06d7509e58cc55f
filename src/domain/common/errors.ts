/** The `code` of a JSON error. Programs match on these, so none is ever renamed. */
export type ErrorCode =
  | "already_exists"
  | "cancelled"
  | "datastore_error"
  | "input_validation_failed"
  | "invalid_file"
  | "invalid_usage"
  | "io_error"
  | "lock_timeout"
  | "method_execution_failed"
  | "model_not_found"
  | "network_error"
  | "no_evaluated_definition"
  | "not_authenticated"
  | "not_found"
  | "registry_error"
  | "too_many_arguments"
  | "unknown_command"
  | "unknown_method"
  | "unknown_model_type"
  | "unsafe_path"
  | "unsupported"
  | "validation_failed"
  | "workflow_execution_failed"
  | "workflow_load_failed"
  | "workflow_not_found";

/** Where in a file something is wrong. Lines and columns count from 1. */
export interface Place {
  file: string;
  line?: number;
  column?: number;
}

interface ErrorParts {
  /** The next step to try, as a sentence. */
  hint?: string;
  place?: Place;
  /** More keys for the JSON error document. */
  details?: Record<string, unknown>;
}

/** A failure that the user can act on. Anything else that is thrown is a fault of ours. */
export class SwampError extends Error {
  readonly hint?: string;
  readonly place?: Place;
  readonly details?: Record<string, unknown>;

  constructor(readonly code: ErrorCode, message: string, parts: ErrorParts = {}) {
    super(parts.place ? `${formatPlace(parts.place)}: ${message}` : message);
    this.hint = parts.hint;
    this.place = parts.place;
    this.details = parts.details;
  }
}

export function formatPlace({ file, line, column }: Place): string {
  return [file, line, column].filter((part) => part !== undefined).join(":");
}

/** The text of anything thrown, including the strings and bare objects that extensions throw. */
export function messageOf(thrown: unknown): string {
  if (typeof thrown !== "object" || thrown === null) return String(thrown);
  if ("message" in thrown && typeof thrown.message === "string" && thrown.message) return thrown.message;
  return thrown instanceof Error ? thrown.name : showValue(thrown);
}

/** What an error leaves unsaid and its causes say: "fetch failed" has the address and the reason only there. */
export function causeOf(thrown: unknown): string | undefined {
  const chain = new Set([thrown]);
  for (const one of chain) if (one instanceof Error && one.cause && chain.size < 10) chain.add(one.cause);
  const texts = Array.from(chain, messageOf);
  return texts.filter((text, index) => !texts.slice(0, index).join().includes(text) && index).join(": ") || undefined;
}

/** The message and the next step as one text. */
export function explain(thrown: unknown): string {
  const message = messageOf(thrown);
  if (!(thrown instanceof SwampError) || !thrown.hint) return message;
  return `${message}${message.includes("\n") ? "\n" : /[.?!]$/.test(message) ? " " : ". "}${thrown.hint}`;
}

/** Any value as text for a person: JSON where that is possible. */
export function showValue(value: unknown): string {
  if (value instanceof Error) return String(value);
  try {
    return JSON.stringify(value, (_key, item) => {
      if (typeof item === "bigint" || item instanceof Error) return String(item);
      return item instanceof Map || item instanceof Set ? [...item] : item;
    }) ?? String(value);
  } catch {
    // A cycle, or a getter that throws.
    return Object.prototype.toString.call(value);
  }
}

/** The errno name (`ENOENT`) of an error from the operating system. */
export function errnoOf(thrown: unknown): string | undefined {
  const code = thrown instanceof Error && "code" in thrown ? thrown.code : undefined;
  // Deno has no name for some, such as a file that is too large or a quota that is used up.
  const number = code === undefined && thrown instanceof Error && /^[\w ]+ \(os error (\d+)\)/.exec(thrown.message);
  if (number) return `E${number[1]}`;
  return typeof code === "string" && /^E[A-Z0-9]+$/.test(code) ? code : undefined;
}
