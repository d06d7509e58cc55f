import assert from "node:assert/strict";
import { coerce, plainSchema, unknownKeys } from "./schema.ts";
import { record, TEXT } from "./shapes.ts";

Deno.test("a top-level string is converted to its target's type, or left as it is", () => {
  const cases: [string, converted: Record<string, unknown>, left: string[]][] = [
    ["number", { "1.5": 1.5, "-3": -3, "1e3": 1000 }, ["", " ", "abc", "1,5", "Infinity", "12px"]],
    ["integer", { "42": 42, "2.7": 2.7 }, ["x"]],
    ["boolean", { true: true, false: false }, ["True", "yes", "1", ""]],
    ["array", { '["1"]': ["1"] }, ["{}", "a,b", "null", "[".repeat(5000) + "]".repeat(5000)]],
    ["object", { '{"a":"1"}': { a: "1" } }, ["[]", "null", "a: 1"]],
    ["string", {}, ["007", "true", "[]"]],
  ];
  for (const [type, converted, left] of cases) {
    for (const [text, value] of [...Object.entries(converted), ...left.map((text) => [text, text])]) {
      assert.ok(JSON.stringify(coerce({ x: type }, { x: text }).x) === JSON.stringify(value), `${type} ${text}`);
    }
  }
  assert.deepEqual(coerce({ a: "object" }, { a: { n: "1" }, other: "1" }), { a: { n: "1" }, other: "1" });
});

Deno.test("a plain schema drops unknown keys, and demands its own unless partial", async () => {
  const schema = plainSchema(record({ run: TEXT }));
  assert.deepEqual(await schema.parse({ run: "x", more: 1 }, false), { ok: true, value: { run: "x" } });
  assert.deepEqual([(await schema.parse({}, false)).ok, (await schema.parse({}, true)).ok], [false, true]);
  assert.deepEqual(unknownKeys(schema.info, { run: 1, toString: 1 }), ["toString"]);
});
