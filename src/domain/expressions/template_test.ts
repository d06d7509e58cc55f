import assert from "node:assert/strict";
import { literalPart, slotsOf } from "./template.ts";

Deno.test("an expression runs from its opening to the first closing braces", () => {
  const cases: [string, sources: string[], rest: string][] = [
    ["${{ a }}-${{b}}", ["a", "b"], "-"],
    ["x ${{\n a +\n b\n}}}", ["a +\n b"], "x }"],
    ["${{ {'a': {'b': 1} } }}", ["{'a': {'b': 1} }"], ""],
    ["${VAR} {{ a }} ${{ open", [], "${VAR} {{ a }} ${{ open"],
  ];
  for (const [text, ...expected] of cases) {
    assert.deepEqual([slotsOf(text).map(({ source }) => source), literalPart(text)], expected);
  }
});

Deno.test("an inert opening does not swallow the expression after it", () => {
  assert.deepEqual(slotsOf("${{ ${{ b }}", [0]), [{ start: 4, end: 12, source: "b" }]);
});
