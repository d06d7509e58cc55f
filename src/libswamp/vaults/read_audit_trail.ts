import { SwampError } from "../../domain/common/errors.ts";
import { warn } from "../../domain/common/log.ts";
import type { AuditEntry } from "../../domain/vaults/audit_trail.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";

export interface AuditFilter {
  vault?: string;
  key?: string;
  action?: string;
  /** By default 7 days before the end, and never more than 365. */
  since?: Date;
  /** By default now. */
  until?: Date;
  /** By default 100. */
  limit?: number;
}

export interface AuditEntries {
  entries: AuditEntry[];
  returnedCount: number;
  truncated: boolean;
}

const DAY_MS = 86_400_000;
const MOST_DAYS = 365;

/** The oldest entries that pass the filter. @throws SwampError if `since` is after `until`. */
export async function readAuditTrail(workspace: Workspace, filter: AuditFilter = {}): Promise<AuditEntries> {
  const { vault, key, action, until = new Date(), limit = 100 } = filter;
  const daysBack = (days: number): Date => new Date(Math.min(until.getTime(), Date.now()) - days * DAY_MS);
  let since = filter.since ?? daysBack(7);
  if (since > until) {
    throw new SwampError("invalid_usage", `--since ${since.toISOString()} is after --until ${until.toISOString()}`, {
      hint: "Give an earlier --since, or a later --until.",
    });
  }
  if (since < daysBack(MOST_DAYS + 1)) {
    since = daysBack(MOST_DAYS);
    warn(workspace.observer, `At most ${MOST_DAYS} days are read at once: these begin at ${since.toISOString()}`);
  }
  const found = (await workspace.vaultRegistry()).trail.between(since, until).filter((entry) =>
    entry.vaultName === (vault ?? entry.vaultName) && entry.secretKey === (key ?? entry.secretKey) &&
    entry.action === (action ?? entry.action)
  );
  const entries = found.slice(0, limit);
  return { entries, returnedCount: entries.length, truncated: found.length > limit };
}
