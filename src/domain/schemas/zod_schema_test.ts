import assert from "node:assert/strict";
import { z } from "zod";
import { z as z3 } from "zod/v3";
import type { Fields } from "../common/values.ts";
import { coerce } from "./schema.ts";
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

  Deno.test(`zod ${version}: a partial parse holds the given values to each refinement that needs no missing key`, async () => {
    const schema = zod.object({ low: zod.number(), high: zod.number().default(5), token: zod.string() })
      .refine(({ token }) => token.length > 3, "short token")
      .refine(({ low, high }) => low < high, { message: "not below high", path: ["low"] });
    for (const one of [schema, schema.transform(() => 0).refine((zero) => zero === 0)]) {
      assert.deepEqual(await of(one).parse({ low: 9 }, true), {
        ok: false,
        problems: [{ path: ["low"], message: "not below high" }],
      });
      assert.deepEqual(await of(one).parse({ low: 1 }, true), { ok: true, value: { low: 1, high: 5 } });
      assert.deepEqual(await of(one).parse({}, true), { ok: true, value: { high: 5 } });
    }
  });

  Deno.test(`zod ${version}: text is coerced by the branch of a union that the value is in`, async () => {
    const schema = of(zod.discriminatedUnion("kind", [
      zod.object({ kind: zod.literal("text"), n: zod.string(), on: zod.boolean() }),
      zod.object({ kind: zod.literal("count"), n: zod.number(), on: zod.boolean(), unit: zod.string().default("m") }),
    ]));
    const parsed = (given: Fields, partial: boolean) => schema.parse(coerce(schema.info.fields, given), partial);
    for (const [kind, rest] of [["text", { n: "007" }], ["count", { n: 7, unit: "m" }]] as const) {
      assert.deepEqual(await parsed({ kind, n: "007", on: "true" }, false), {
        ok: true,
        value: { kind, on: true, ...rest },
      });
      assert.deepEqual(await parsed({ kind, n: "007" }, true), { ok: true, value: { kind, ...rest } });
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

Deno.test("sensitive fields are found in an intersection, at any depth, and at each level of a recursive object", () => {
  const secret = z.string().meta({ sensitive: true });
  const paths = (schema) => of(schema).info.sensitive.map((path) => path.join("."));
  const half = z.object({ key: secret });
  assert.deepEqual(paths(z.object({ id: z.string() }).and(half).and(half)), ["key"]);
  const deep = Array.from({ length: 20 }).reduce((inner) => z.object({ in: inner }), half);
  assert.deepEqual(paths(deep), [`${"in.".repeat(20)}key`]);

  const chain = z.lazy(() => z.object({ key: secret, next: chain.optional() }));
  const fresh = (more) =>
    z.lazy(() => z.object({ ...more, left: fresh(more).optional(), next: fresh(more).optional() }));
  for (const schema of [chain, fresh({ key: secret })]) {
    const all = paths(schema);
    assert.ok(all.includes("next.next.next.key"));
    // However deep a value goes, one of the listed paths covers it.
    assert.ok(all.some((path) => `${"next.".repeat(90)}key`.startsWith(path)));
  }
  assert.deepEqual(paths(fresh({ id: z.string() })), []);
});

Deno.test("the JSON Schema demands no field that has a default, and survives what JSON cannot say", () => {
  const { json } = of(z.object({ a: z.string(), b: z.number().default(1), at: z.date().optional() })).info;
  assert.deepEqual([json.required, json.properties?.b], [["a"], { type: "number", default: 1 }]);
  const awkward = of(z.object({ a: z.string(), big: z.bigint().default(1n) })).info.json;
  assert.equal(awkward.properties?.a.type, "string");
});

Deno.test("a default counts under a transform, and so does one that JSON cannot hold", () => {
  const fields = { a: z.string(), b: z.string().default("x").transform((text) => text.length) };
  assert.deepEqual(of(z.object(fields)).info.json.required, ["a"]);
  const { json } = of(z.object({ ...fields, big: z.bigint().default(1n), o: z.number().optional() })).info;
  assert.deepEqual([json.required, json.properties?.a, json.properties?.big], [["a"], { type: "string" }, {}]);
  assert.equal(JSON.stringify(json).split('"$schema"').length, 2);
});

Deno.test("a schema with an id is described in place, and stays defined if it refers to itself", () => {
  const { json } = of(z.object({ a: z.string(), b: z.number().default(1) }).meta({ id: "acme/Flat" })).info;
  assert.deepEqual([json.type, json.required, json.$ref, json.$defs], ["object", ["a"], undefined, undefined]);

  const tree: z.ZodType = z.object({ next: z.lazy(() => tree).optional() }).meta({ id: "Tree" });
  const { properties, $defs } = of(tree).info.json;
  assert.deepEqual([properties?.next, Object.keys($defs ?? {})], [{ $ref: "#/$defs/Tree" }, ["Tree"]]);
});
