import assert from "node:assert/strict";
import { Disk, entry, MODEL } from "../../../integration/support/unit.ts";
import { encodeText } from "../common/text.ts";
import { RECORD_FIELDS, toRecord } from "./records.ts";

Deno.test("a record's content and attributes follow from the content type", async () => {
  using disk = new Disk();
  const cases: [string, string, content: unknown, attributes: unknown][] = [
    ["application/json", '{"a":1}', { a: 1 }, { a: 1 }],
    ["application/json", "[1]", [1], [1]],
    ["application/json", '"text"', "text", "text"],
    ["application/json", "{torn", {}, {}],
    ["text/plain", '{"a":1}', '{"a":1}', {}],
    ["application/x-yaml", "a: 1", "a: 1", {}],
    ["image/png", "png", "", {}],
  ];
  for (const [contentType, text, ...expected] of cases) {
    const stored = await disk.data.write(MODEL, entry("item", { contentType }), encodeText(text));
    const record = await toRecord(disk.data, MODEL, stored);
    assert.deepEqual([record.content, record.attributes], expected, text);
    assert.deepEqual(Object.keys(record), RECORD_FIELDS);
    assert.deepEqual([record.modelType, record.dataType, record.stepName], [MODEL.type, "resource", ""]);
  }
});
