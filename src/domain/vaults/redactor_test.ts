import assert from "node:assert/strict";
import * as fc from "fast-check";
import { holds } from "../../../integration/support/unit.ts";
import { Redactor } from "./redactor.ts";

function knowing(...secrets: unknown[]) {
  const redactor = new Redactor();
  secrets.forEach((secret) => redactor.add(secret));
  return redactor;
}

Deno.test("secrets are masked longest first, escaped too, and line by line", () => {
  const cases: [unknown[], string, string][] = [
    [["abc", "abcdef"], "abcdef abc abc", "*** *** ***"],
    [["ab"], "ab", "ab"],
    [['a"b\\c'], JSON.stringify('a"b\\c'), '"***"'],
    [["first\r\n  second\n"], "second, first", "***, ***"],
    [[["one", "two"]], "one two", "*** ***"],
    [["a.*$&"], "abc a.*$&", "abc ***"],
  ];
  for (const [secrets, text, masked] of cases) assert.equal(knowing(...secrets).text(text), masked);
  assert.deepEqual([knowing("ab").hasSecrets, knowing("abc").hasSecrets], [false, true]);
});

Deno.test("no secret survives, however secrets overlap", async () => {
  const text = (minLength: number) => fc.string({ unit: fc.constantFrom(...'ab"\\\n'), minLength, maxLength: 6 });
  await holds(fc.property(fc.array(text(3), { minLength: 1 }), text(0), (secrets, glue) => {
    const masked = knowing(...secrets).text(secrets.join(glue));
    for (const secret of secrets) assert.ok(!masked.includes(secret));
  }));
});

Deno.test("masked data is the JSON that it would have been, less the secrets", () => {
  const value = { token: ["a token", 1, null], at: new Date(0), url: new URL("https://example.com/token") };
  assert.equal(
    JSON.stringify(knowing("token").value(value)),
    '{"***":["a ***",1,null],"at":"1970-01-01T00:00:00.000Z","url":"https://example.com/***"}',
  );
});

Deno.test("bytes are masked if they are text", () => {
  const text = new TextEncoder().encode("é abc");
  assert.equal(new TextDecoder().decode(knowing("abc").bytes(text)), "é ***");
  assert.deepEqual(knowing("abc").bytes(Uint8Array.of(255, ...text)), Uint8Array.of(255, ...text));
});
