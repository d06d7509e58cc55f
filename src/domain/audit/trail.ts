// The stored form of an agent's shell commands: a file of JSON lines for each day.
import { shallowJson } from "../common/json_text.ts";
import { defined, isFields } from "../common/values.ts";

export const TRAIL_FOLDER = ".swamp/audit";
export const HOUR_MS = 3_600_000;
export const KEPT_DAYS = 7;
/** How the command of `doctor audit` begins. */
export const DIAGNOSTIC = "echo swamp-doctor-smoke-test";

export interface CommandRecord {
  timestamp: string;
  command: string;
  cwd: string;
  sessionId?: string;
  exitCode?: number;
  error?: string;
}

/** The name of the file for that moment's UTC day. Names sort as their days do. */
export function trailFile(ms: number): string {
  return `commands-${new Date(Math.max(0, ms)).toISOString().slice(0, 10)}.jsonl`;
}

export function isTrailFile(name: string): boolean {
  return /^commands-\d{4}-\d\d-\d\d\.jsonl$/.test(name);
}

export function filledText(value: unknown): string | undefined {
  return typeof value === "string" && value.trim() ? value : undefined;
}

/** `undefined` for a line that is no record. */
export function parseRecord(line: string): CommandRecord | undefined {
  const found = shallowJson(line);
  if (!isFields(found)) return undefined;
  const [timestamp, command] = [found.timestamp, found.command].map(filledText);
  if (!command || !timestamp || Number.isNaN(Date.parse(timestamp))) return undefined;
  return defined({
    timestamp,
    command,
    cwd: filledText(found.cwd) ?? ".",
    sessionId: filledText(found.sessionId),
    exitCode: typeof found.exitCode === "number" ? found.exitCode : undefined,
    error: filledText(found.error),
  });
}
