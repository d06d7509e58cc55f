import assert from "node:assert/strict";
import { formatPath } from "../common/values.ts";
import { checkValue, formatProblem, type JsonSchema } from "./json_schema.ts";

Deno.test("each keyword takes what fits and refuses the rest", () => {
  const cases: [JsonSchema, good: unknown[], bad: unknown[]][] = [
    [{ type: "string" }, [""], [1, null]],
    [{ type: "number" }, [1.5, 0], ["1", NaN, Infinity]],
    [{ type: "integer" }, [2], [2.7, "2"]],
    [{ type: "boolean" }, [false], ["true", 0]],
    [{ type: "object" }, [{}], [[], null]],
    [{ type: "array", minItems: 1, maxItems: 2 }, [[1], [1, 2]], [[], [1, 2, 3], {}]],
    [{ uniqueItems: true }, [[1, "1"]], [[{ a: 1, b: 2 }, { b: 2, a: 1 }]]],
    [{ enum: ["a", 1, [2]] }, ["a", 1, [2]], ["1", "b", null]],
    [{ additionalProperties: { type: "integer" } }, [{ a: 1 }], [{ a: "x" }]],
    [{ properties: {}, additionalProperties: false }, [{}], [{ constructor: 1 }]],
    [{ required: ["valueOf"] }, [{ valueOf: 1 }], [{}]],
    [{ type: "string", pattern: "^x$", minLength: 5 }, ["a"], []],
  ];
  for (const [schema, good, bad] of cases) {
    for (const value of good) assert.deepEqual(checkValue(schema, value), []);
    for (const value of bad) assert.equal(checkValue(schema, value).length, 1, Deno.inspect([schema, value]));
  }
});

Deno.test("all problems come at once, each with its path", () => {
  const properties = {
    ports: { items: { type: "integer" } },
    db: { required: ["host"] },
    env: { enum: ["dev", "qa"] },
  };
  const problems = checkValue({ properties }, { ports: [1, "x"], db: {}, env: "prod" });
  assert.deepEqual(problems.map(({ path }) => formatPath(path)), ["ports[1]", "db.host", "env"]);
  assert.match(formatProblem(problems[2]), /^env: .*"dev", "qa".*"prod"/);
});
