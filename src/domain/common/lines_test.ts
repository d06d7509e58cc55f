import assert from "node:assert/strict";
import * as fc from "fast-check";
import { holds } from "../../../integration/support/unit.ts";
import { LineSplitter } from "./lines.ts";

Deno.test("lines are the same wherever the chunks are cut", async () => {
  const texts = fc.string({ unit: fc.constantFrom("a", "\n", "\r", "é", "😀", "\ufeff") });
  await holds(fc.property(texts, fc.integer({ min: 1, max: 5 }), (text, step) => {
    const seen: string[] = [];
    const splitter = new LineSplitter((line) => seen.push(line));
    const bytes = new TextEncoder().encode(text);
    for (let at = 0; at < bytes.length; at += step) splitter.push(bytes.subarray(at, at + step));
    splitter.end();
    assert.deepEqual(seen, text ? text.replace(/\n$/, "").split("\n") : []);
  }));
});

Deno.test("a long line comes in pieces of bounded length, the last of which ends it", async () => {
  const texts = fc.string({ unit: fc.constantFrom("a", "b", "c", "\n", "😀"), size: "medium" });
  await holds(fc.property(texts, fc.integer({ min: 1, max: 5 }), (text, step) => {
    let joined = "";
    const splitter = new LineSplitter((piece, continues) => {
      assert.ok(piece.length <= 4 + step && piece.isWellFormed());
      joined += continues ? piece : `${piece}\n`;
    }, 3);
    const bytes = new TextEncoder().encode(text);
    for (let at = 0; at < bytes.length; at += step) splitter.push(bytes.subarray(at, at + step));
    splitter.end();
    assert.equal(joined, text && text.replace(/\n?$/, "\n"));
  }));
});
