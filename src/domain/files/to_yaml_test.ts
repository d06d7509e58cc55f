import assert from "node:assert/strict";
import * as fc from "fast-check";
import { parse } from "yaml";
import { holds } from "../../../integration/support/unit.ts";
import { parseDocument } from "./parse.ts";
import { toYaml } from "./to_yaml.ts";

Deno.test("records are in block style, quoted only where they must be", () => {
  const value = { id: "3f1c-2", v: "2026.02.09.1", at: "2026-08-02T09:00:00Z", gone: undefined, none: {} };
  assert.equal(
    toYaml({ ...value, list: [{ run: "echo ${{ a }}\nls\n", k: [1, "1"] }] }),
    "id: 3f1c-2\nv: 2026.02.09.1\nat: '2026-08-02T09:00:00Z'\nnone: {}\n" +
      "list:\n  - run: |\n      echo ${{ a }}\n      ls\n    k:\n      - 1\n      - '1'\n",
  );
});

Deno.test("text made of YAML's own syntax comes back from our reader and from another", () => {
  const unit = fc.constantFrom(
    ..."\n\n\n  \t\r-?:,[]{}#&*!|>'\"%@`~=<\\/._+019aenxy\u00a0\u2003\u0085\ufeffé",
    "---",
    "...",
  );
  const text = fc.oneof(fc.string({ unit, maxLength: 7 }), fc.constant("k".repeat(1100)));
  const { tree } = fc.letrec((tie) => ({
    tree: fc.oneof(
      { maxDepth: 3 },
      text,
      fc.double(),
      fc.array(tie("tree"), { maxLength: 3 }),
      fc.dictionary(text, tie("tree"), { maxKeys: 3, noNullPrototype: true }),
    ),
  }));
  return holds(
    fc.property(tree, (value) => {
      const yaml = toYaml([value]);
      assert.deepEqual(parseDocument(yaml, "f.yaml"), [value], yaml);
      assert.deepEqual(parse(yaml), [value], yaml);
    }),
    3000,
  );
});

Deno.test("megabytes of one plain word are written as they are", () => {
  for (const word of ["0a1b", "ab.c", "a1a1"].map((part) => part.repeat(2_250_000))) {
    assert.ok(toYaml({ word }) === `word: ${word}\n`, word.slice(0, 4));
  }
});
