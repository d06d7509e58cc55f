/** `YYYY.MM.DD.N`, with a real date. */
export function isTypeVersion(text: string): boolean {
  const [, year, month, day] = (/^(\d{4})\.(\d\d)\.(\d\d)\.\d+$/.exec(text) ?? []).map(Number);
  const date = new Date(Date.UTC(year, month - 1, day));
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
}

/** Negative if `a` is the older. */
export function compareVersions(a: string, b: string): number {
  const [left, right] = [a, b].map((version) => version.split(".").map(Number));
  return left.map((part, index) => part - right[index]).find((difference) => difference !== 0) ?? 0;
}

/** Whether a definition saved at `saved` has yet to be brought to `version`. One without a version has. */
export function isBehind(saved: string | undefined, version: string): boolean {
  return saved === undefined || !isTypeVersion(saved) || compareVersions(saved, version) < 0;
}

/** The `YYYY.MM.DD` of a version made at that time, in the local zone. */
export function dayOf(time: Date): string {
  return [time.getFullYear(), time.getMonth() + 1, time.getDate()].map((n) => `${n}`.padStart(2, "0")).join(".");
}
