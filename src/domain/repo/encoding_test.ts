import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import * as fc from "fast-check";
import { decodeProse, encodeAs, encodingOf } from "./encoding.ts";

Deno.test("decoding and encoding give back the same bytes", () => {
  fc.assert(fc.property(fc.string({ unit: "grapheme" }), (rest) => {
    const text = `# é${rest}`;
    const wide = (): Buffer => Buffer.from(`\ufeff${text}`, "utf16le");
    const legacy = Buffer.from([0x23, 0x20, 0xe9, 0x20, 0x80, 0x9f, 0xff]);
    for (const saved of [Buffer.from(text), Buffer.from(`\ufeff${text}`), wide(), wide().swap16(), legacy]) {
      const decoded = decodeProse(saved, "a");
      assert.ok(decoded.startsWith("# é"));
      assert.deepEqual([...encodeAs(encodingOf(saved), decoded)], [...saved]);
    }
  }));
});

Deno.test("UTF-16 without a mark is refused, since text added to it would be garbage", () => {
  assert.throws(() => decodeProse(Buffer.from("é rules", "utf16le"), "CLAUDE.md"), /CLAUDE\.md.*UTF-16/);
});
