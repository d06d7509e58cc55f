import assert from "node:assert/strict";
import * as fc from "fast-check";
import { z } from "zod";
import { KINDS } from "../extensions/kinds.ts";
import { readContents } from "./contents.ts";

const read = (shape) => readContents(KINDS.model, { model: { type: "@a/b", globalArguments: z.object(shape) } })[0];

Deno.test("a field has its base kind, and is required unless something fills or excuses it", () => {
  const { item } = read({
    a: z.string().describe("A").optional(),
    b: z.array(z.string()).default([]),
    c: z.enum(["x"]).nullable(),
    d: z.number().int().refine(Boolean),
  });
  assert.deepEqual(item.globalArguments.map(Object.values), [
    ["a", "string", "A", false],
    ["b", "array", "", false],
    ["c", "enum", "", false],
    ["d", "number", "", true],
  ]);
});

Deno.test("a secret's name is noticed unless it is marked, or opens nothing", () => {
  const text = z.string();
  const shape = { api_key: text, db: z.object({ password: text }), token: text.meta({ sensitive: true }) };
  assert.deepEqual(read({ ...shape, nextToken: text, key: text }).unmarked, ["api_key", "db.password"]);
});

Deno.test("an export of any shape is read without failing", () => {
  const keys = ["type", "name", "methods", "resources", "upgrades", "labels", "configSchema", "globalArguments"];
  const exported = fc.dictionary(fc.constantFrom(...keys), fc.oneof(fc.constant("@a/b"), fc.anything()));
  fc.assert(
    fc.property(fc.constantFrom("model", "vault", "report"), exported, (kind, value) => {
      assert.equal(readContents(KINDS[kind], { [kind]: value, extension: value }).length, 1);
    }),
    { seed: 1, numRuns: 200 },
  );
});
