import assert from "node:assert/strict";
import { parse } from "jsonc-parser";
import { mergeSettings } from "./merge_settings.ts";

const merge = (text: string, wanted: Record<string, unknown> = { a: { list: ["x", "y"] }, b: 1 }) =>
  mergeSettings(text, wanted, "s.json");

Deno.test("what is missing is added, and what is there wins", () => {
  const merged = merge('{"a": {"list": ["y", "mine"]}, "b": 2, "c": 3}');
  assert.deepEqual(JSON.parse(merged), { a: { list: ["y", "mine", "x"] }, b: 2, c: 3 });
  assert.equal(merge(merged), merged);
});

Deno.test("an empty file, or one that holds null or only a comment, is filled", () => {
  for (const text of ["", " \n", "null", '{"a": null}', "// later\n", "// later"]) {
    assert.deepEqual(parse(merge(text)), { a: { list: ["x", "y"] }, b: 1 }, text);
  }
});

Deno.test("comments, indentation and line ends stay", () => {
  assert.equal(
    merge('{\r\n\t// why\r\n\t"n": 1.50\r\n}\r\n', { b: 1 }),
    '{\r\n\t// why\r\n\t"n": 1.50,\r\n\t"b": 1\r\n}\r\n',
  );
});

Deno.test("a hook that the user adapted is not added again", () => {
  const text = '{"hooks": [{"command": "nice swamp audit record --from-hook", "timeout": 1}]}';
  assert.equal(merge(text, { hooks: [{ command: "swamp audit record --from-hook" }] }), text);
});

Deno.test("a hook with the executable's path follows the executable", () => {
  const at = (path: string) => ({ hooks: [{ command: `"${path}" audit record --from-hook` }] });
  assert.deepEqual(JSON.parse(merge(JSON.stringify(at("/old/swamp")), at("/new/swamp"))), at("/new/swamp"));
});

Deno.test("a file that cannot be merged into is refused, with the place", () => {
  assert.throws(() => merge('{\n  "a": oops\n}'), /s\.json:2:8: not valid JSON/);
  assert.throws(() => merge('{"a": {"list": "x"}}'), /s\.json:1:16: a\.list must be a list/);
  assert.throws(() => merge("[]"), /s\.json:1:1: its content must be an object/);
  assert.throws(() => merge('{"a": {}, "a": {}}'), /s\.json:1:11: the key "a" is there twice/);
  assert.throws(() => merge("[".repeat(100_000)), /s\.json:1:101: .*100 levels/);
});
