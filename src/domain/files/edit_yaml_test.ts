import assert from "node:assert/strict";
import * as fc from "fast-check";
import { holds, json } from "../../../integration/support/unit.ts";
import { editYaml } from "./edit_yaml.ts";
import { parseDocument } from "./parse.ts";
import { toYaml } from "./to_yaml.ts";

Deno.test("an edit keeps comments, line ends and all that it does not change", async () => {
  const cases: [string, Record<string, unknown>, string][] = [
    ["# top\na: 1 # why\nb: 2\n", { b: 3 }, "# top\na: 1 # why\nb: 3\n"],
    ["a: 1\r\nb: 2\r\n", { b: undefined, c: "no" }, "a: 1\r\nc: 'no'\r\n"],
    ["m:\n  # kept\n  x: 1\n  z: 2\n", { m: { x: 1, z: 3 } }, "m:\n  # kept\n  x: 1\n  z: 3\n"],
    ["a:    [1,2]\n", { a: [1, 2] }, "a:    [1,2]\n"],
    ["a: 1 # why\n", { a: 2 }, "a: 2 # why\n"],
    ["# top\nid: 12345678901234567890123\nb: 1\n", { b: 2 }, "# top\nid: 12345678901234567890123\nb: 2\n"],
    [
      "l:\n  - a # one\n  - b\n  # three\n  - c\n",
      { l: ["a", "c", "d"] },
      "l:\n  - a # one\n  # three\n  - c\n  - d\n",
    ],
    ["# top\ra: 1\rb: 2\r", { b: 3 }, "# top\na: 1\nb: 3\n"],
    ["# top\na: 1\n---\n", { a: 2 }, "# top\na: 2\n"],
    ["", { a: 1 }, "a: 1\n"],
  ];
  for (const [text, changes, edited] of cases) assert.equal(await editYaml(text, changes, "f"), edited);
  assert.match(await editYaml("# only a note\n", { a: 1 }, "f"), /^# only a note\n+a: 1\n$/);
});

Deno.test("an edit under an anchor leaves its aliases' values alone", async () => {
  const edited = await editYaml("a: &a {x: 1}\nb: *a\nc: {<<: *a}\n", { a: { x: 2 } }, "f");
  assert.deepEqual(parseDocument(edited, "f"), { a: { x: 2 }, b: { x: 1 }, c: { x: 1 } });
});

Deno.test("an edited file holds the old values with the changes laid over them", async () => {
  const mapping = fc.dictionary(fc.constantFrom("a", "b", "1"), json, { noNullPrototype: true });
  await holds(
    fc.asyncProperty(mapping, mapping, async (old, changes) => {
      assert.deepEqual(parseDocument(await editYaml(toYaml(old), changes, "f"), "f"), { ...old, ...changes });
    }),
    100,
  );
});
