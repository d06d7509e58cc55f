let [second, upToMillis] = [NaN, ""];

/**
 * As `toISOString`, which takes several times as long: a step of a workflow asks a dozen times within a second. The
 * default is not from `Date.now`, which extensions replace.
 */
export function isoTime(ms: number = new Date().getTime()): string {
  const whole = Math.floor(ms / 1000);
  if (whole !== second) [upToMillis, second] = [new Date(whole * 1000).toISOString().slice(0, -4), whole];
  return `${upToMillis}${String(1000 + ms - whole * 1000).slice(1)}Z`;
}
