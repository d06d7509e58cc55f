import type { Call } from "../kit/call.ts";

/** @throws SwampError if the flag is missing or blank. */
export function required(call: Call, flag: string): string {
  const value = call.text(flag);
  if (value?.trim()) return value;
  throw call.usageError(`--${flag} is required`);
}
