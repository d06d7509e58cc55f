import assert from "node:assert/strict";
import { gunzipSync } from "node:zlib";
import * as fc from "fast-check";
import { concatBytes } from "../../domain/common/text.ts";
import { gzip } from "./gzip.ts";

Deno.test("any chunks come back whole, whether or not a long one is repeated", async () => {
  const pool = [0, 1, 512, 65_535, 65_536, 70_000].map((length) => Uint8Array.from({ length }, (_, n) => n % 251));
  await fc.assert(
    fc.asyncProperty(fc.array(fc.constantFrom(...pool), { maxLength: 8 }), async (chunks) => {
      assert.ok(gunzipSync(await gzip(ReadableStream.from(chunks))).equals(concatBytes(chunks)));
    }),
    { seed: 1, numRuns: 60 },
  );
});
