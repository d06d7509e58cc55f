import { SwampError } from "./errors.ts";

const MINUTE = 60_000;
const DAY = 1440 * MINUTE;
const UNITS: Record<string, number> = {
  m: MINUTE,
  h: 60 * MINUTE,
  d: DAY,
  w: 7 * DAY,
  mo: 30 * DAY,
  y: 365 * DAY,
};

/** Milliseconds of a retention period (`30m`, `2w`, `1mo`), or `undefined` if the text is none. */
export function durationMs(text: string): number | undefined {
  const match = /^(\d+)(mo|m|h|d|w|y)$/.exec(text);
  return match ? Number(match[1]) * UNITS[match[2]] : undefined;
}

/** As `durationMs`, for what a user typed. @throws SwampError that names the text. */
export function requireDuration(text: string): number {
  const ms = durationMs(text);
  if (ms !== undefined) return ms;
  throw new SwampError("invalid_usage", `Invalid duration "${text}"`, {
    hint: "Give digits and m, h, d, w, mo or y, as in 7d.",
  });
}

/** Whole seconds (`30`), or a number with a unit from `s` up (`1.5s`). Zero is no timeout, so it gives `undefined`. */
export function timeoutMs(text: string): number | undefined {
  const ms = /^\d+$|\d(s|mo|m|h|d|w|y)$/.test(text) && waitMs(text);
  return ms ? Math.max(1, Math.round(ms)) : undefined;
}

/** As `timeoutMs`, and also any number of seconds (`0.5`) and `250ms`. Here zero is a value. */
export function waitMs(wait: string | number): number | undefined {
  const [, amount, unit = "s"] = /^(\d+(?:\.\d+)?)(ms|s|mo|m|h|d|w|y)?$/.exec(String(wait)) ?? [];
  return amount === undefined ? undefined : Number(amount) * ({ ms: 1, s: 1000 }[unit] ?? UNITS[unit]);
}
