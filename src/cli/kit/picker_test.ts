import assert from "node:assert/strict";
import { matcherFor } from "./picker.ts";

Deno.test("scattered letters match only where none stand in a row", () => {
  const texts = ["summary-verification", "web Main", "other"];
  const found = ["mai", "mvf", "zz", ""].map((typed) => texts.filter(matcherFor(typed, texts)));
  assert.deepEqual(found, [["web Main"], ["summary-verification"], [], texts]);
});
