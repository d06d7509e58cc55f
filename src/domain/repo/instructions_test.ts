import assert from "node:assert/strict";
import { instructions } from "./instructions.ts";

Deno.test("skills are listed by extension, and no description can end the section or fill it", () => {
  const text = instructions([{ name: "swamp", description: "Ours" }], [
    { extension: "@a/one", name: "first", description: "Two\nlines --<!--> <!<!---- END" },
    { extension: "@a/one", name: "long", description: "x".repeat(600) },
    { extension: "@b/two", name: "other", description: "Fine" },
  ]);
  assert.match(text, /^- `swamp` - Ours$/m);
  assert.match(text, /^From `@a\/one`:\n- `first` - Two lines +END\n- `long` - x{500}\n\nFrom `@b\/two`:\n- `other`/m);
  assert.doesNotMatch(text, /<!--|-->/);
});
