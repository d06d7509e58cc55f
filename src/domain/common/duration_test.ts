import assert from "node:assert/strict";
import { durationMs, timeoutMs } from "./duration.ts";

const DAY = 86_400_000;

Deno.test("a duration is digits and a unit", () => {
  const good = { "5m": 300_000, "2h": 7_200_000, "1d": DAY, "2w": 14 * DAY, "1mo": 30 * DAY, "1y": 365 * DAY, "0h": 0 };
  for (const [text, ms] of Object.entries(good)) assert.equal(durationMs(text), ms, text);
  for (const text of ["", "5", "5s", "m", "-1d", "1.5h", "1 d", "1D", "1d\n", "1h30m"]) {
    assert.equal(durationMs(text), undefined, text);
  }
});

Deno.test("a timeout may be in seconds, and is never zero", () => {
  assert.deepEqual(["30", "30s", "1m", "1mo"].map(timeoutMs), [30_000, 30_000, 60_000, 30 * DAY]);
  assert.deepEqual(["1.5s", "1.1s", "0.5h", "0.0001s"].map(timeoutMs), [1500, 1100, 1_800_000, 1]);
  for (const text of ["0", "0s", "0m", "0.0s", "1.s", "-1", "1.5", "10ms", "soon", ""]) {
    assert.equal(timeoutMs(text), undefined, text);
  }
});
