import assert from "node:assert/strict";
import { checkValue } from "../schemas/json_schema.ts";
import { GARBAGE_COLLECTION, hasOutlived, LIFETIME, retentionOf } from "./retention.ts";

Deno.test("the forms of the two policies", () => {
  const values = ["infinite", "ephemeral", "job", "workflow", "7d", "0h", "7", 7, 0, -1, 1.5, "forever"];
  const taken = (schema: typeof LIFETIME) => values.filter((value) => !checkValue(schema, value).length);
  assert.deepEqual(taken(LIFETIME), ["infinite", "ephemeral", "job", "workflow", "7d", "0h"]);
  assert.deepEqual(taken(GARBAGE_COLLECTION), ["7d", 7]);
});

Deno.test("the last layer with a value wins, and a zero lifetime is stored as workflow", () => {
  const spec = { lifetime: "infinite", garbageCollection: 10 };
  assert.deepEqual(retentionOf(spec, { lifetime: "1d", garbageCollection: 2 }, undefined, { lifetime: "0h" }), {
    lifetime: "workflow",
    garbageCollection: 2,
  });
});

Deno.test("only a duration is outlived", () => {
  const outlived = (lifetime: string) => hasOutlived({ lifetime, createdAt: "1970-01-01T00:00:00.000Z" }, 3_600_000);
  assert.deepEqual(["59m", "1h", "infinite", "workflow", "job", "0h"].filter(outlived), ["59m"]);
});
