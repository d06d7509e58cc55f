import { compareText } from "../../domain/common/text.ts";
import type { StoredOutput } from "../../domain/models/output.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { grouped } from "./summarise.ts";

export interface RunCounts {
  runs: number;
  failures: number;
  totalMs: number;
}

export interface RunStatistics extends Omit<RunCounts, "totalMs"> {
  days: number;
  /** The most frequent first. */
  byMethod: (RunCounts & { type: string; method: string; medianMs: number; maxMs: number })[];
  /** In UTC, the oldest first. */
  byDay: (RunCounts & { date: string })[];
}

/** From the records of the methods that started in the last days. One that has not ended has no duration. */
export function runStatistics({ outputs }: Pick<Workspace, "outputs">, days = 7): RunStatistics {
  const from = Date.now() - days * 86_400_000;
  const recent = Array.from(outputs.list()).filter(({ output }) => Date.parse(output.startedAt) >= from);
  const byMethod = grouped(recent, ({ type, output }) => `${type} ${output.methodName}`).map(([, some]) => {
    const times = durations(some).sort((a, b) => a - b);
    const [below = 0, above = 0] = [times[(times.length - 1) >> 1], times[times.length >> 1]];
    const [{ type, output: { methodName: method } }] = some;
    return { type, method, ...counts(some), medianMs: (below + above) / 2, maxMs: times.at(-1) ?? 0 };
  });
  const byDay = grouped(recent, ({ output }) => new Date(output.startedAt).toISOString().slice(0, 10))
    .sort(([a], [b]) => compareText(a, b)).map(([date, some]) => ({ date, ...counts(some) }));
  return { days, runs: recent.length, failures: counts(recent).failures, byMethod, byDay };
}

function durations(stored: StoredOutput[]): number[] {
  return stored.flatMap(({ output }) => output.durationMs ?? []);
}

function counts(stored: StoredOutput[]): RunCounts {
  const failures = stored.filter(({ output }) => output.status === "failed").length;
  return { runs: stored.length, failures, totalMs: durations(stored).reduce((sum, ms) => sum + ms, 0) };
}
