import assert from "node:assert/strict";
import * as fc from "fast-check";
import { CORE_SCHEMA, load, mergeTag } from "js-yaml";
import { holds } from "../../../integration/support/unit.ts";
import { plainYaml } from "./plain_yaml.ts";
import { toYaml } from "./to_yaml.ts";

const schema = CORE_SCHEMA.withTags(mergeTag);
const RUNS = Number(Deno.env.get("TEST_RUNS") ?? 5000);

/** Whether it was read at all. */
function agrees(text: string): boolean {
  const value = plainYaml(text);
  if (value) assert.equal(JSON.stringify(value), JSON.stringify(load(text, { schema })), text);
  return value !== undefined;
}

Deno.test("what we write of a definition or a version is plain", () => {
  const value = {
    id: "0b1e4567-1234-4123-8123-123456789012",
    type: "@acme/x",
    steps: [{ name: "a é", after: [], task: { run: "echo $A, b", size: 0 } }, "b", null],
    lifetime: "30d",
    at: "2026-01-01T00:00:00.000Z",
    ok: true,
    typeVersion: "2026.02.09.1",
    run: "${{ inputs.a }}",
    tags: {},
  };
  assert.deepEqual(plainYaml(`# A comment\n\n${toYaml(value)}`), value);
  assert.deepEqual(plainYaml("a:\n- b:\n  - 1\n  c:\nd:\n"), { a: [{ b: [1], c: null }], d: null });
});

Deno.test("lines in any order and indent are read as the library reads them, or not at all", async () => {
  const body = fc.constantFrom(
    "a:",
    "b:",
    "c:",
    "d: 1",
    "e: x",
    "f: 'y'",
    "- 1",
    "- a:",
    "- b: x",
    "-   c:",
    "-",
    "- - 1",
    "x",
    "# c",
    "",
    "---",
  );
  const line = fc.tuple(fc.constantFrom("", "", "", "  ", "  ", "    ", " "), body).map((parts) => parts.join(""));
  let read = 0;
  await holds(
    fc.property(
      fc.array(line, { maxLength: 6 }),
      (lines) => void (read += Number(agrees(["z:", ...lines].join("\n")))),
    ),
    RUNS,
  );
  assert.ok(read > RUNS / 10);
});

Deno.test("a scalar or a key is read as the library reads it, or not at all", async () => {
  const piece = fc.constantFrom(
    ..."0019aeExob_.-+:#'\"\\ /$~&*!|>%@`,[]{}?é\t\r\xa0\u2003",
    "null",
    "True",
    "inf",
    "<<",
    "__proto__",
    ": ",
  );
  const word = fc.array(piece, { maxLength: 5 }).map((pieces) => pieces.join(""));
  let read = 0;
  await holds(
    fc.property(word, (text) => {
      for (
        const doc of [
          `a: ${text}`,
          `a:\n- ${text}`,
          `${text}: 1`,
          `a: 1${text}`,
          `a: x${text}`,
          `a: '${text}'`,
          `a: "${text}"`,
        ]
      ) read += Number(agrees(doc));
    }),
    RUNS,
  );
  assert.ok(read > RUNS);
});
