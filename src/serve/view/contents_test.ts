import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Disk } from "../../../integration/support/unit.ts";
import { readLines } from "./contents.ts";

Deno.test("the parts of a text, one after the other, are the text", () => {
  using disk = new Disk();
  const path = disk.path("log");
  const run = fc.tuple(fc.constantFrom("a", "é", "🐸", "line\n", "\n"), fc.nat(900)).map(([text, times]) =>
    text.repeat(times)
  );
  fc.assert(
    fc.property(fc.array(run), (runs) => {
      Deno.writeTextFileSync(path, runs.join(""));
      const parts = [readLines(path, 0, 1500)!];
      for (let last; (last = parts.at(-1)!).end < last.size;) parts.push(readLines(path, last.end, 1500)!);
      assert.equal(parts.map(({ text }) => text).join(""), runs.join(""));
      assert.ok(parts.every(({ isBinary }) => !isBinary));
      assert.ok(runs.join("").endsWith(readLines(path, -1500, 1500)!.text));
    }),
    { seed: 1 },
  );
});
