import { SwampError } from "../domain/common/errors.ts";

export function lockTimeoutMs(): number {
  return milliseconds("SWAMP_LOCK_TIMEOUT_MS", 60_000);
}

export function syncTimeoutMs(): number {
  return milliseconds("SWAMP_DATASTORE_SYNC_TIMEOUT_MS", 300_000);
}

function milliseconds(variable: string, byDefault: number): number {
  const given = Deno.env.get(variable) || String(byDefault);
  if (/^\d+$/.test(given) && Number(given) > 0) return Number(given);
  throw new SwampError("invalid_usage", `${variable} must be a positive number of milliseconds, but is "${given}"`, {
    hint: "Correct it or unset it.",
  });
}
