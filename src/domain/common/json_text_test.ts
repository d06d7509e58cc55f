import assert from "node:assert/strict";
import * as fc from "fast-check";
import { holds } from "../../../integration/support/unit.ts";
import { nestsTooDeep } from "./json_text.ts";

Deno.test("only brackets outside strings count as nesting", () => {
  const texts = fc.string({ unit: fc.constantFrom(...'[]{}"\\a') });
  return holds(fc.property(texts, fc.integer({ min: 98, max: 102 }), (text, levels) => {
    const nested = Array.from({ length: levels - 1 }).reduce((inner) => [text, inner], { [text]: text });
    assert.equal(nestsTooDeep(JSON.stringify(nested)), levels > 100);
  }));
});
