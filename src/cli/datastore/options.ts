import type { SyncLimit } from "../../domain/datastores/datastore.ts";
import type { Call } from "../kit/call.ts";

const LONGEST_SYNC_SECONDS = 21_600;

export function syncLimit(call: Call): SyncLimit {
  const seconds = call.integer("timeout");
  if (seconds === undefined) return {};
  if (seconds <= LONGEST_SYNC_SECONDS) return { timeoutMs: seconds * 1000 };
  throw call.usageError(`Invalid --timeout "${seconds}": it must be from 1 to ${LONGEST_SYNC_SECONDS} seconds`);
}

/** These commands preview in place of asking, so `--json` is no answer. */
export function goesAhead(call: Call): boolean {
  return call.has("yes") || call.has("confirm");
}
