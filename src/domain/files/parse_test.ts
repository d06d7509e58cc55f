import assert from "node:assert/strict";
import * as fc from "fast-check";
import { parse as parseElsewhere } from "yaml";
import { holds, json, refusal } from "../../../integration/support/unit.ts";
import { parseDocument } from "./parse.ts";
import { toYaml } from "./to_yaml.ts";

const parse = (text: string) => parseDocument(text, "f.yaml");
const refused = (text: string, ...parts: string[]) =>
  assert.throws(() => parse(text), refusal("invalid_file", "f.yaml", ...parts), text.slice(0, 60));
// deno-fmt-ignore
const LOOKALIKES = [
  "no", "on", "y", "~", "null", "1", "007", "0o7", "0x1F", "1e3", "1_000", "1:30", ".inf", "2026-03-01", "<<", "=", "",
  "2026-08-02T09:00:00.100Z", "__proto__", " a", "a\n", "\n a", "a\r\nb", "- a", "a: b", "# a", "---", "@a", "\t", "\x85",
];

Deno.test("YAML is 1.2 with the core schema, anchors and merge keys", () => {
  const cases: [string, unknown][] = [
    ["[no, yes, on, off, 2026-03-01, 12:30:00]", ["no", "yes", "on", "off", "2026-03-01", "12:30:00"]],
    ["[true, False, ~, 0x10, 1.5, 2026.02.09.1]", [true, false, null, 16, 1.5, "2026.02.09.1"]],
    ["a: &a {x: 1, y: 2}\nb: {<<: *a, y: 3}", { a: { x: 1, y: 2 }, b: { x: 1, y: 3 } }],
    ["a: |\r\n  one\r\n  two\r\nb: 1\r\n", { a: "one\ntwo\n", b: 1 }],
    ["%YAML 1.2\n---\na: 1\n...\n", { a: 1 }],
    ["---\na: 1\n---\n", { a: 1 }],
    ['{\n\t"a": "\\ud83d\\ude00\\/"\n}', { a: "😀/" }],
    ["{url: http://h/p, path: //share/x}", { url: "http://h/p", path: "//share/x" }],
    ["# nothing\n", undefined],
    ["", undefined],
  ];
  for (const [text, value] of cases) assert.deepEqual(parse(text), value, text);
});

Deno.test("a syntax error gives the file, the line and the column", () => {
  for (
    const text of ["a: 1\nb: c: d", "a: 1\na: 2", "a:\n\tb: 1", "a: 1\nb: *nowhere", "a: 1\r\nb: @x", "a: 1\nb: !x 1"]
  ) {
    assert.throws(() => parse(text), /f\.yaml:2:\d+: /, text);
  }
  refused("a: 1\n---\nb: 2", "2 YAML documents");
});

Deno.test("the usual slips are named, also those that are valid YAML", () => {
  const cases = [
    ["```yaml\na: 1\n```", ":1:", "fence"],
    ["a:\n\tb: 1", ":2:", "tabs"],
    ["run: echo a: b", ":1:", "Quote"],
    ["a:\u00a01\nb: 2", "no-break"],
    ["a:\n\u00a0\u00a0b: 1", ":2:1", "no-break"],
    ['// note\n{\n"a": 1}', "comment"],
    ['{\n  // note\n  "a": 1\n}', ":2:3", "comment"],
    ['{"a": 1 /* note */}', ":1:9", "comment"],
    ["a: |\n  x\n<<<<<<< HEAD\n  y\n=======\n  z\n>>>>>>> b\nb: 1", ":3:1", "merge conflict"],
    ["a: 1\na: 2", ":2:1", "Keep one"],
    ["a: 1\n\x1a", ":2:1", "control character"],
    ['a: "C:\\Users\\me"', ":1:", "Windows path"],
    ["a:\n  – b: 1\n    c: 2", 'plain "-"'],
    ["a: 1\nb: {{ inputs.x }}", ":2:4", "${{"],
    ["a: “b: c”", ":1:", "curly"],
    ["{\n  “a”: “b”\n}", ":2:3", "curly"],
    ["a: 1\n\ufeffb: 2", ":2:1", "U+FEFF"],
    ["a: 1\n\u200bb: 2", ":2:1", "U+200B"],
  ];
  for (const [text, ...parts] of cases) refused(text, ...parts);
  assert.deepEqual(parse("a: “b”\nc: |\n  <<<<<<< d\n"), { a: "“b”", c: "<<<<<<< d\n" });
  assert.deepEqual(parse("a: |\n  \u00a0b: 1\n"), { a: "\u00a0b: 1\n" });
  assert.deepEqual(parse('{"a": "\\" // b", "c": http://d/*,}'), { a: '" // b', c: "http://d/*" });
});

Deno.test("100 levels of nesting are read, and no more", () => {
  const forms = [
    (levels: number) => "[".repeat(levels) + "]".repeat(levels),
    (levels: number) => `${"{a: ".repeat(levels)}1${"}".repeat(levels)}`,
    (levels: number) => `${"- ".repeat(levels)}1`,
  ];
  for (const form of forms) {
    assert.ok(parse(form(100)));
    for (const levels of [101, 50_000]) refused(form(levels), "100 levels");
  }
  refused("&a [*a]", "limit");
});

Deno.test("aliases may expand only so far", () => {
  const ladder = (step: (below: string) => string) =>
    `l0: &l0 {a: 1}\n${Array.from({ length: 40 }, (_, n) => `l${n + 1}: &l${n + 1} ${step(`*l${n}`)}`).join("\n")}`;
  const long = "x".repeat(100_000);
  refused(ladder((below) => `[${below}, ${below}, ${below}]`), "aliases");
  refused(ladder((below) => `{<<: ${below}, a: ${below}, b: ${below}}`), "aliases");
  refused(`a: &a ${long}\nb: [${"*a, ".repeat(1000)}]`, "aliases");
  refused(`a: &a {? ${long} : 1}\nb: [${"*a, ".repeat(1000)}]`, "aliases");
  assert.ok(parse(`a: &a {region: eu}\nb: [${"*a, ".repeat(1000)}]`));
});

Deno.test("any text is read or refused, and never crashes the reader", async () => {
  const unit = fc.constantFrom(
    ..."[]{}:,-?&*!|>'\"#%\\ \n\r\t\0a1",
    "<<: ",
    "!!binary ",
    "!!set ",
    "&a ",
    "*a ",
    "---\n",
  );
  await holds(
    fc.property(fc.string({ unit, maxLength: 20 }), (text) => {
      try {
        parse(text);
      } catch (error) {
        refusal("invalid_file", "f.yaml")(error);
      }
    }),
    3000,
  );
});

Deno.test("what we write reads back the same", async () => {
  const word = fc.oneof(fc.constantFrom(...LOOKALIKES), fc.string({ unit: fc.constantFrom(..."a \n\t#:'\"-") }));
  const values = fc.oneof(json, fc.array(fc.tuple(word, word)).map(Object.fromEntries));
  await holds(fc.property(values, (value) => assert.deepEqual(parse(toYaml({ value })), { value })), 1000);
});

Deno.test("a reader of YAML 1.1 takes our text as text too", () => {
  for (const version of ["1.1", "1.2"] as const) {
    assert.deepEqual(parseElsewhere(toYaml(LOOKALIKES), { version }), LOOKALIKES);
  }
});

Deno.test("text of megabytes is written and read like any other", () => {
  const value = { list: [`${"ab ".repeat(2_500_000)}$& "\\\n\x7f\x85\u2028\uffff😀`], short: "no" };
  assert.ok(JSON.stringify(parse(toYaml(value))) === JSON.stringify(value));
  assert.ok(parse(`{"a": "${"\\n".repeat(5_000_000)}",}`));
});
