import assert from "node:assert/strict";
import * as fc from "fast-check";
import { holds, refusal } from "../../../integration/support/unit.ts";
import { decodeText } from "./decode.ts";

const utf8 = (text: string) => new TextEncoder().encode(text);
const utf16 = (text: string, little: boolean) =>
  Uint8Array.from(
    text.split("").flatMap((unit) => {
      const pair = [unit.charCodeAt(0) >> 8, unit.charCodeAt(0) & 255];
      return little ? pair.reverse() : pair;
    }),
  );

Deno.test("UTF-8, and UTF-16 with a byte order mark, read alike", async () => {
  await holds(fc.property(fc.string({ unit: "grapheme" }), (text) => {
    const marked = `\ufeff${text}`;
    for (const bytes of [utf8(text), utf8(marked), utf16(marked, true), utf16(marked, false)]) {
      assert.equal(decodeText(bytes, "f"), text);
    }
  }));
});

Deno.test("any other encoding is refused, naming the file and the encoding", () => {
  const cases: [Iterable<number>, string, string][] = [
    [[...utf8("a: 1\nb: caf"), 0xe9, 10], "f.yaml:2", "UTF-8"],
    [[...utf8("a: \ufffd\nb: 1\nc: caf"), 0xe9], "f.yaml:3", "UTF-8"],
    [utf16("a: 1", true), "f.yaml", "UTF-16"],
    [utf16("a: 1", false), "f.yaml", "UTF-16"],
    [[255, 254, 97], "f.yaml", "UTF-16"],
    [[255, 254, 0, 0, 97, 0, 0, 0], "f.yaml", "UTF-32"],
  ];
  for (const [bytes, ...parts] of cases) {
    assert.throws(() => decodeText(Uint8Array.from(bytes), "f.yaml"), refusal("invalid_file", ...parts));
  }
});
