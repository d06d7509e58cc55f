import assert from "node:assert/strict";
import * as fc from "fast-check";
import { holds, json, refusal } from "../../../integration/support/unit.ts";
import type { Fields } from "../common/values.ts";
import { checkValue, type JsonSchema } from "../schemas/json_schema.ts";
import { INPUTS_SCHEMA, mentionsInput, resolveInputs } from "./inputs.ts";

const resolve = (schema: object, given: Fields) => resolveInputs(schema as JsonSchema, given, () => true);
const properties = { who: { type: "string", default: "world" }, n: { type: "integer" }, any: {} };

Deno.test("inputs are coerced and get their defaults, in the flat form too", () => {
  for (const schema of [{ type: "object", properties }, properties]) {
    assert.deepEqual(resolve(schema, { n: "3", more: "4" }), { who: "world", n: 3, more: "4" });
    assert.deepEqual(resolve(schema, { who: "007" }), { who: "007" });
    assert.deepEqual(resolve(schema, { who: null }), { who: "world" });
  }
  assert.deepEqual(resolve({ type: { type: "integer" }, valueOf: { default: 1 } }, { type: "2" }), {
    type: 2,
    valueOf: 1,
  });
});

Deno.test("all violations come in one error", () => {
  const cases: [object, Fields, string[]][] = [
    [{ properties }, { n: "2.7", who: 1, any: null }, ["n:", "who:", "any:"]],
    [{ properties }, { n: null }, ["n:"]],
    [{ properties, additionalProperties: false }, { run: "x" }, ["run"]],
    [{ properties, required: ["n", "toString"] }, {}, ["n:", "toString:"]],
    [{ properties: { db: { type: "object", properties } } }, { db: '{"n":"1"}' }, ["db.n"]],
  ];
  for (const [schema, given, parts] of cases) {
    assert.throws(() => resolve(schema, given), refusal("input_validation_failed", ...parts));
  }
});

Deno.test("a required input is demanded only where it is mentioned", () => {
  assert.deepEqual(resolveInputs({ properties, required: ["n", "who"] }, {}, (name) => name !== "n"), { who: "world" });
  const yes = ["${{ inputs.n }}", 'a ${{ 1 + inputs["n"] }}', "${{ inputs['n'].x }}"];
  const no = ["inputs.n", "${{ inputs.name }}", "${{ self.inputs.n }}"];
  assert.deepEqual([...yes, ...no].filter((run) => mentionsInput({ run }, "n")), yes);
});

Deno.test("no schema that a file may hold crashes a run", async () => {
  const keyword = fc.constantFrom(
    "a",
    "type",
    "enum",
    "items",
    "properties",
    "required",
    "additionalProperties",
    "default",
  );
  const leaf = fc.constantFrom<unknown>(null, true, 5, "object", ["a"], {});
  const schemas = fc.dictionary(keyword, fc.oneof(leaf, fc.dictionary(keyword, leaf, { maxKeys: 2 })), { maxKeys: 2 });
  await holds(
    fc.property(schemas, json, (schema, a) => {
      if (checkValue(INPUTS_SCHEMA, schema).length) return;
      try {
        resolve(schema, { a });
      } catch (error) {
        refusal("input_validation_failed")(error);
      }
    }),
    2000,
  );
});

Deno.test("inputs as a whole can only be an object", () => {
  const problems = (type: unknown) => checkValue(INPUTS_SCHEMA, { type, properties }).length;
  assert.deepEqual(["object", undefined, "string", {}].map(problems), [0, 0, 1, 1]);
});
