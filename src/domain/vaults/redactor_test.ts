import assert from "node:assert/strict";
import * as fc from "fast-check";
import { holds } from "../../../integration/support/unit.ts";
import { concatBytes, encodeText, utf8OrUndefined } from "../common/text.ts";
import { Redactor } from "./redactor.ts";

function knowing(...secrets: unknown[]) {
  const redactor = new Redactor();
  secrets.forEach((secret) => redactor.add(secret));
  return redactor;
}

Deno.test("secrets are masked longest first, escaped too, and line by line", () => {
  const cases: [unknown[], string, string][] = [
    [["abc", "abcdef"], "abcdef abc abc", "*** *** ***"],
    [["abcd", "cdefg"], "abcdefg abcdabcd", "*** ******"],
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
  assert.deepEqual(knowing("abc").bytes(Uint8Array.of(255, 97, 98, 99), true), Uint8Array.of(255, 42, 42, 42));
});

Deno.test("a stream is masked like the whole text, wherever it is cut", async () => {
  const text = (minLength: number) => fc.string({ unit: fc.constantFrom(...'ab"\\\né😀'), minLength, maxLength: 6 });
  const secrets = fc.array(fc.oneof(text(3), fc.string({ unit: "binary", minLength: 3 })), { minLength: 1 });
  await holds(
    fc.property(secrets, fc.array(text(0)), fc.array(fc.nat(5)), (secrets, glue, sizes) => {
      const whole = [...glue, ""].map((part, index) => part + secrets[index % secrets.length]).join("") + glue.join("");
      const redactor = knowing(...secrets);
      const stream = redactor.stream();
      const bytes = [...encodeText(whole)];
      const pieces = [...sizes, Infinity].map((size) => stream.push(Uint8Array.from(bytes.splice(0, size))));
      const masked = utf8OrUndefined(concatBytes([...pieces, stream.end()]));
      assert.equal(masked, redactor.text(whole));
      for (const secret of secrets) assert.ok(!masked.includes(secret));
    }),
    1000,
  );
});

Deno.test("a stream holds back only what may begin a secret", () => {
  const stream = knowing("hunter2").stream();
  const pushed = ["50% ", "a hun", "t ", "hunter2", " h"].map((piece) =>
    utf8OrUndefined(stream.push(encodeText(piece)))
  );
  assert.deepEqual([...pushed, utf8OrUndefined(stream.end())], ["50% ", "a ", "hunt ", "***", " ", "h"]);
});

Deno.test("numbers are masked whole, and the keys and values that are ours stay", () => {
  const redactor = knowing(4711, "code");
  assert.deepEqual(redactor.value([4711, 47110, "x4711"]), ["***", 47110, "x***"]);
  assert.deepEqual(redactor.fields({ code: "code", id: "a4711", more: { code: 1 } }, ["id"]), {
    code: "***",
    id: "a4711",
    more: { "***": 1 },
  });
});
