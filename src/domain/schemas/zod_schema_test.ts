import assert from "node:assert/strict";
import { z } from "zod";
import { z as z3 } from "zod/v3";
import { isZodLike, zodSchema } from "./zod_schema.ts";

function of(schema: unknown) {
  assert.ok(isZodLike(schema));
  return zodSchema(schema);
}

for (const [version, zod] of [[4, z], [3, z3 as unknown as typeof z]] as const) {
  const fields = { n: zod.number().optional(), b: zod.boolean().nullable().default(true), s: zod.string() };

  Deno.test(`zod ${version}: a field's type is seen through its wrappers`, () => {
    const object = zod.object({ ...fields, l: zod.array(zod.string()), r: zod.record(zod.string(), zod.any()) });
    for (const schema of [object, object.refine(() => true), object.transform((value) => value), object.optional()]) {
      assert.deepEqual(of(schema).info.fields, { n: "number", b: "boolean", s: "string", l: "array", r: "object" });
    }
  });

  Deno.test(`zod ${version}: an object is closed unless it keeps other keys`, () => {
    const object = zod.object(fields);
    const schemas = [object, object.strict(), object.passthrough(), zod.record(zod.string(), zod.any())];
    assert.deepEqual(schemas.map((schema) => of(schema).info.others), ["closed", "closed", "open", "record"]);
  });

  Deno.test(`zod ${version}: a partial parse allows missing keys, applies defaults and refuses wrong types`, async () => {
    for (const schema of [zod.object(fields), zod.object(fields).refine(() => true)]) {
      assert.deepEqual(await of(schema).parse({ n: 1 }, true), { ok: true, value: { n: 1, b: true } });
      const wrong = await of(schema).parse({ n: "x" }, true);
      assert.deepEqual(!wrong.ok && wrong.problems.map(({ path }) => path), [["n"]]);
      assert.deepEqual(await of(schema).parse({}, false), {
        ok: false,
        problems: [{ path: ["s"], message: "is required" }],
      });
    }
  });
}

Deno.test("sensitive fields are found inside and outside wrappers, in nested objects only", () => {
  const secret = z.string().meta({ sensitive: true });
  const inner = z.object({ key: secret });
  const tree: z.ZodType = z.lazy(() => z.object({ next: tree.optional() }));
  const schema = z.object({
    a: secret.optional(),
    b: z.string().default("").meta({ sensitive: true }),
    c: secret.min(1).describe("A token"),
    db: inner.nullable(),
    twin: inner,
    list: z.array(inner),
    tree,
  });
  assert.deepEqual(of(schema).info.sensitive, [["a"], ["b"], ["c"], ["db", "key"], ["twin", "key"]]);
});

Deno.test("the JSON Schema demands no field that has a default, and survives what JSON cannot say", () => {
  const { json } = of(z.object({ a: z.string(), b: z.number().default(1), at: z.date().optional() })).info;
  assert.deepEqual([json.required, json.properties?.b], [["a"], { type: "number", default: 1 }]);
  const awkward = of(z.object({ a: z.string(), big: z.bigint().default(1n) })).info.json;
  assert.equal(awkward.properties?.a.type, "string");
});
