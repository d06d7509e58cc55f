import assert from "node:assert/strict";
import * as fc from "fast-check";
import { holds, json } from "../../../integration/support/unit.ts";
import { canonicalJson } from "../common/values.ts";
import { changesBetween } from "./changes.ts";

Deno.test("each change has its JSON Pointer, and null is a value", () => {
  assert.deepEqual(
    changesBetween({ "a/b": { "~": 1 }, list: [1, 2], gone: null, kind: [] }, {
      "a/b": { "~": null },
      list: [1],
      kind: {},
      new: 0,
    }),
    [
      { path: "/a~1b/~0", op: "replace", before: 1, after: null },
      { path: "/list/1", op: "remove", before: 2 },
      { path: "/gone", op: "remove", before: null },
      { path: "/kind", op: "replace", before: [], after: {} },
      { path: "/new", op: "add", after: 0 },
    ],
  );
});

Deno.test("there are no changes exactly when the values are equal", () =>
  holds(fc.property(json, json, (one, other) => {
    assert.deepEqual(changesBetween(one, JSON.parse(canonicalJson(one))), []);
    assert.equal(changesBetween(one, other).length === 0, canonicalJson(one) === canonicalJson(other));
  })));
