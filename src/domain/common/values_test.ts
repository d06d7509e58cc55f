import assert from "node:assert/strict";
import * as fc from "fast-check";
import { holds, json } from "../../../integration/support/unit.ts";
import {
  canonicalJson,
  deepCopy,
  deepMerge,
  formatPath,
  holdsText,
  mapStringsAsync,
  own,
  stringsIn,
  valueAt,
} from "./values.ts";

Deno.test("mappings merge deeply; lists and scalars are replaced", () => {
  const base = { db: { host: "a", port: 1 }, list: [1, 2], gone: { a: 1 } };
  assert.deepEqual(deepMerge(base, { db: { port: 2 }, list: [3], gone: null }), {
    db: { host: "a", port: 2 },
    list: [3],
    gone: null,
  });
  assert.equal(base.db.port, 1);
});

Deno.test("keys that objects inherit are ordinary keys", () => {
  const given = JSON.parse('{"__proto__":{"a":1},"constructor":{"b":2}}');
  assert.equal(JSON.stringify(deepMerge({}, given)), JSON.stringify(given));
  assert.equal(own({}, "constructor"), undefined);
  assert.equal(valueAt({ a: {} }, ["a", "toString"]), undefined);
});

Deno.test("canonical JSON is compact, sorted and lossless", async () => {
  assert.equal(canonicalJson({ b: [{ z: 1, y: undefined }], 10: 0, 9: 0 }), '{"10":0,"9":0,"b":[{"z":1}]}');
  await holds(fc.property(json, (value) => assert.deepEqual(JSON.parse(canonicalJson(value)), value)));
});

Deno.test("each string is found at its path, and can be replaced there", async () => {
  assert.equal(formatPath(["db", "ports", 1, "a"]), "db.ports[1].a");
  await holds(fc.asyncProperty(json, async (value) => {
    const changed = await mapStringsAsync(value, (text) => Promise.resolve(`<${text}>`));
    for (const { text, path } of stringsIn(value)) assert.equal(valueAt(changed, path), `<${text}>`);
  }));
});

Deno.test("a deep copy is equal and shares no list or mapping, and text is found at any depth but not in a key", () => {
  const given = JSON.parse('{"list": [{"__proto__": {"a": "needle"}}], "key": null}');
  const copy = deepCopy(given);
  assert.deepEqual(copy, given);
  copy.list[0]["__proto__"].a = "hay";
  assert.deepEqual([holdsText(given, "eed"), holdsText(copy, "eed"), holdsText(given, "key")], [true, false, false]);
});
