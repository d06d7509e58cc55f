let [second, upToMillis] = [NaN, ""];

/** As `toISOString`, which takes several times as long. A step of a workflow asks for a dozen times within a second. */
export function isoTime(ms: number = Date.now()): string {
  const whole = Math.floor(ms / 1000);
  if (whole !== second) [upToMillis, second] = [new Date(whole * 1000).toISOString().slice(0, -4), whole];
  return `${upToMillis}${String(1000 + ms - whole * 1000).slice(1)}Z`;
}
