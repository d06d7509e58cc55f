import { timeoutMs } from "../common/duration.ts";
import type { Processes } from "../processes/processes.ts";

export interface RefreshHookFields {
  command: string;
  ttlMs: number;
  lastRefreshedAt: Date | null;
}

/** A hook as it is stored and shown. */
export interface RefreshHookData {
  command: string;
  ttlMs: number;
  ttl: string;
  lastRefreshedAt: string | null;
}

/** A command that prints a new value for a secret. Of one that a provider gives back, only the fields count. */
export interface RefreshHook extends RefreshHookFields {
  toData(): RefreshHookData;
  isStale(): boolean;
  withRefreshedAt(time: Date): RefreshHook;
}

const HOOK_LIMIT_MS = 30_000;
const UNITS = { h: 3_600_000, m: 60_000, s: 1000, ms: 1 };

export function createRefreshHook(fields: RefreshHookFields | RefreshHookData): RefreshHook {
  const { command, ttlMs } = fields;
  const lastRefreshedAt = fields.lastRefreshedAt ? new Date(fields.lastRefreshedAt) : null;
  return {
    command,
    ttlMs,
    lastRefreshedAt,
    toData: () => ({ command, ttlMs, ttl: formatTtl(ttlMs), lastRefreshedAt: lastRefreshedAt?.toJSON() ?? null }),
    isStale: () => !(lastRefreshedAt && Date.now() - lastRefreshedAt.getTime() < ttlMs),
    withRefreshedAt: (time) => createRefreshHook({ command, ttlMs, lastRefreshedAt: time }),
  };
}

/** `500ms`, `45s`, `1h30m` */
export function formatTtl(ttlMs: number): string {
  return Object.entries(UNITS).map(([unit, size]) => {
    const amount = Math.floor(ttlMs / size);
    ttlMs %= size;
    return amount ? `${amount}${unit}` : "";
  }).join("");
}

/** Milliseconds of what `formatTtl` gives or a timeout takes; `undefined` for any other text, and for zero. */
export function parseTtl(text: string): number | undefined {
  const parts = /^(?:(\d+)h)?(?:(\d+)m)?(?:(\d+)s)?(?:(\d+)ms)?$/.exec(text);
  const total = parts ? Object.values(UNITS).reduce((sum, size, at) => sum + size * +(parts[at + 1] ?? 0), 0) : 0;
  const ms = total || timeoutMs(text);
  return Number.isSafeInteger(ms) ? ms : undefined;
}

/** The hook's new value, or why there is none. Its stderr is dropped: it may hold secrets that nothing would mask. */
export async function runHook(
  processes: Pick<Processes, "shell">,
  { command }: RefreshHookFields,
  env: Record<string, string>,
): Promise<{ value: string } | { failure: string }> {
  let printed = "";
  const { exitCode, reason } = await processes.shell({
    script: command,
    env,
    timeoutMs: HOOK_LIMIT_MS,
    signal: new AbortController().signal,
    onLine: (stream, line, continues) => stream === "stdout" && (printed += continues ? line : `${line}\n`),
  });
  if (exitCode !== 0) return { failure: reason ?? `it ended with exit code ${exitCode}` };
  const value = printed.trimEnd();
  return value ? { value } : { failure: "it printed nothing" };
}
