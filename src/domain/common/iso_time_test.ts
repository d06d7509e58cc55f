import assert from "node:assert/strict";
import * as fc from "fast-check";
import { isoTime } from "./iso_time.ts";

Deno.test("a time is written as a date would write it, whatever came before", () => {
  const starts = fc.integer({ min: -8e15, max: 8e15 });
  fc.assert(
    fc.property(starts, fc.array(fc.integer({ min: -1500, max: 1500 })), (start, steps) => {
      for (const step of steps) assert.equal(isoTime(start + step), new Date(start + step).toISOString());
    }),
    { seed: 7 },
  );
});

Deno.test("what is no time is refused each time, and spoils none that is", () => {
  for (let round = 0; round < 2; round++) assert.throws(() => isoTime(NaN), RangeError);
  assert.equal(isoTime(5), "1970-01-01T00:00:00.005Z");
});
