import assert from "node:assert/strict";
import { columns, facts, formatDuration, formatSize, formatTime, shortPath, table } from "./layout.ts";
import { createStyle } from "./style.ts";

const plain = createStyle(false);

Deno.test("columns line up by what the eye sees", () => {
  assert.equal(columns([["日本語", "a"], ["é", "b"], ["x"]]), "日本語  a\né       b\nx");
  assert.equal(columns([["x"], ["ab", "c", "d"], ["e", "fg", "h"]]), "x\nab  c   d\ne   fg  h");
  assert.equal(table(createStyle(true), ["A", "B"], [["abc", "d"]]), "\x1b[2mA\x1b[22m    \x1b[2mB\x1b[22m\nabc  d");
  assert.equal(columns([]), "");
});

Deno.test("facts leave out what has no value, and keep a value's lines under each other", () => {
  assert.equal(facts(plain, { a: 0, gone: undefined, no: false, long: "x\ny" }), "a     0\nlong  x\n      y");
});

Deno.test("an amount that rounds up moves to the next unit", () => {
  assert.deepEqual([41, 999.6, 1500, 59_970, 125_000].map(formatDuration), [
    "41 ms",
    "1.0 s",
    "1.5 s",
    "1 min 0 s",
    "2 min 5 s",
  ]);
  assert.deepEqual([0, 999, 1000, 999_970, 2e12].map(formatSize), ["0 B", "999 B", "1.0 kB", "1.0 MB", "2000.0 GB"]);
});

Deno.test("times and paths are shortened", () => {
  assert.equal(formatTime("2026-08-02T09:00:00.123Z"), "2026-08-02 09:00:00 UTC");
  assert.deepEqual([shortPath("/a/b/c", "/a/b"), shortPath("/a/bc", "/a/b")], ["c", "/a/bc"]);
});
