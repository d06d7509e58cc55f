import assert from "node:assert/strict";
import { locatorFor } from "./locate.ts";

Deno.test("a path leads to its key or item, through aliases, or else to the nearest one above", async () => {
  const text = "# note\nbase: &b\n  size: 1\nlist:\n  - a\n  - { x: 1, y: *b }\n";
  for (const ending of ["\n", "\r\n"]) {
    const locate = await locatorFor(text.replaceAll("\n", ending), "f");
    const at = (...path) => Object.values(locate(path)).join(":");
    assert.deepEqual(
      [at(), at("list", 0), at("list", 1, "y"), at("list", 1, "y", "size"), at("list", 7, "x"), at("base", "none")],
      ["f:2:1", "f:5:5", "f:6:13", "f:3:3", "f:4:1", "f:2:1"],
    );
  }
});
