import assert from "node:assert/strict";
import { compareVersions, isBehind, isTypeVersion } from "./type_version.ts";

Deno.test("a type's version is a real, padded date and a number", () => {
  const bad = ["2026.02.29.1", "2026.13.01.1", "2026.3.1.1", "2026.03.01", "2026.00.10.1", "1.0.0", ""];
  assert.deepEqual(["2028.02.29.0", ...bad].filter(isTypeVersion), ["2028.02.29.0"]);
});

Deno.test("versions are ordered by date, then by number", () => {
  const ordered = ["2025.12.31.99", "2026.01.01.2", "2026.01.01.10"];
  assert.deepEqual(ordered.toReversed().sort(compareVersions), ordered);
  assert.deepEqual([undefined, ...ordered].map((saved) => isBehind(saved, ordered[1])), [true, true, false, false]);
});
