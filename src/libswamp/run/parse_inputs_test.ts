import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Disk, holds, json, refusal } from "../../../integration/support/unit.ts";
import type { ErrorCode } from "../../domain/common/errors.ts";
import { encodeText } from "../../domain/common/text.ts";
import { openHost } from "../../wiring/host.ts";
import { parseBatch, parseEntries, readInputFile } from "./parse_inputs.ts";

const host = openHost();
const parse = (...entries: string[]) => parseEntries(host, entries, "--input");
const batch = (text: string) => parseBatch(encodeText(text));

Deno.test("each form of --input", () => {
  const cases: [string[], object][] = [
    [["a=1", "a=b=c", "e=", "n=007"], { a: "b=c", e: "", n: "007" }],
    [["a=x", "a.b.c=v", "a.d:json=[1]"], { a: { b: { c: "v" }, d: [1] } }],
    [["a=\\@text", "b=@team/name/x_1", "c=a@b"], { a: "@text", b: "@team/name/x_1", c: "a@b" }],
    [[' {"a.b": {"c": "x=y"}}'], { "a.b": { c: "x=y" } }],
    [["__proto__.a=1"], JSON.parse('{"__proto__": {"a": "1"}}')],
  ];
  for (const [entries, values] of cases) assert.deepEqual(parse(...entries), values);
});

Deno.test("a JSON value arrives as JSON reads it", async () => {
  for (const text of ['"\x7f\uffff"', "\t1E2", "null", "1e400", '"\\ud83d"']) {
    assert.deepEqual(parse(`a:json=${text}`), { a: JSON.parse(text) });
  }
  await holds(fc.property(json, (a) => assert.deepEqual(parse(`a:json=${JSON.stringify(a)}`), { a })));
});

Deno.test("a bad entry is named", () => {
  const deep = "[".repeat(101) + "]".repeat(101);
  const cases: [string[], ErrorCode, ...string[]][] = [
    [["novalue"], "invalid_usage", "novalue"],
    [["=x"], "invalid_usage", "=x"],
    [["a..b=x"], "invalid_usage", "a..b"],
    [[":json=1"], "invalid_usage", ":json"],
    [["ports:json=[1,"], "invalid_usage", "ports"],
    [["{a: 1}"], "invalid_usage", "JSON"],
    [['{"a": 1}', "b=2"], "invalid_usage", '{"a": 1}'],
    [[`ports:json=${deep}`], "invalid_usage", "ports", "100"],
    [["cert=@no/such.pem"], "not_found", "cert", "no/such.pem"],
    [["cert=@"], "not_found", "cert", "\\@"],
  ];
  for (const [entries, ...expected] of cases) assert.throws(() => parse(...entries), refusal(...expected));
});

Deno.test("a value from a file is its text, untrimmed", () => {
  using disk = new Disk({ "a.txt": "\ufeff one\r\n", "../home/b.txt": "two" });
  const values = parseEntries({ ...host, cwd: disk.repo, home: disk.home }, ["a=@a.txt", "b=@~/b.txt"], "--input");
  assert.deepEqual(values, { a: " one\r\n", b: "two" });
});

Deno.test("an input file is a mapping within the limit", () => {
  using disk = new Disk({ yaml: "a: no", json: '{"a": "no"}', list: "- a", empty: "", huge: "" });
  Deno.truncateSync(disk.path("huge"), 64 * 1024 * 1024 + 1);
  const read = (name: string) => readInputFile(host, disk.path(name));
  assert.deepEqual([read("yaml"), read("json")], [{ a: "no" }, { a: "no" }]);
  for (const [name, part] of [["list", "mapping"], ["empty", "mapping"], ["huge", "64 MiB"]]) {
    assert.throws(() => read(name), refusal("invalid_file", disk.path(name), part));
  }
  assert.throws(() => read("missing"), refusal("not_found", disk.path("missing")));
});

Deno.test("stdin is one mapping, an array of objects, or an object a line", async () => {
  assert.deepEqual(batch("a: 1\nb: [2]\n"), [{ a: 1, b: [2] }]);
  const items = fc.array(json.map((a) => ({ a })), { minLength: 1, maxLength: 4 });
  await holds(fc.property(items, fc.constantFrom("\n", "\r\n", "\r", "\n \n"), (runs, end) => {
    assert.deepEqual(batch(`\ufeff${runs.map((run) => JSON.stringify(run) + end).join("")}`), runs);
    assert.deepEqual(batch(JSON.stringify(runs, null, 2)), runs);
    assert.deepEqual(batch(JSON.stringify(runs[0], null, 2)), [runs[0]]);
  }));
});

Deno.test("bad stdin is refused whole, naming the line or the item", () => {
  const cases = [
    ["", "empty"],
    ["text", "mapping"],
    ["[{}, 1]", "item 2"],
    ["{}\n\n[]", "stdin:3"],
    ['{}\n{"a": 1,}', "stdin:2", "JSON"],
    ['{"a": NaN}\n{"a": 1}', "stdin:1", "JSON"],
  ];
  for (const [text, ...parts] of cases) assert.throws(() => batch(text), refusal("invalid_file", ...parts), text);
  assert.throws(() => batch("[]"), refusal("invalid_usage", "empty"));
});
