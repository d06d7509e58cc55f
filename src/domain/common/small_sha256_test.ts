import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import * as fc from "fast-check";
import { smallSha256 } from "./small_sha256.ts";

const native = (bytes: Uint8Array) => createHash("sha256").update(bytes).digest("hex");

Deno.test("it agrees with the runtime's at every length that it takes, from the longest down", () => {
  const bytes = new Uint8Array(4096).map((_, index) => index * 167 + 255);
  assert.equal(smallSha256(bytes), undefined);
  for (let start = 1; start <= bytes.length; start++) {
    assert.equal(smallSha256(bytes.subarray(start)), native(bytes.subarray(start)));
  }
});

Deno.test("it agrees with the runtime's for any bytes", () => {
  const bytes = fc.uint8Array({ maxLength: 300, size: "max" });
  fc.assert(fc.property(bytes, (given) => smallSha256(given) === native(given)), { seed: 7, numRuns: 500 });
});
