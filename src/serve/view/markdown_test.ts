import assert from "node:assert/strict";
import * as fc from "fast-check";
import { markdown } from "./markdown.ts";

Deno.test("Markdown keeps its structure and its web links", () => {
  assert.match(
    String(
      markdown("# A *b*\n\n[c](https://example.com/?a=1&b) [d](javascript:x) ![e](https://example.com/e.png) <br>"),
    ),
    /<h3>A <em>b<\/em><\/h3><p><a href="https:\/\/example.com\/\?a=1&amp;b" rel="noreferrer">c<\/a> d \[image: e\] &lt;br&gt;<\/p>/,
  );
});

Deno.test("whatever a report holds, it gives only harmless tags", () => {
  // deno-fmt-ignore
  const piece = fc.constantFrom(
    "<script>", "<pre>", "<img src=x onerror=y", "<!--", "<", ">", '"', "'", "[", "![", "](", "]: ", ")", "javascript:x",
    "https://a.example/", "a@b.example", " onclick=x", "\n", "\n\n", "```", "`", "# ", "|", "|-|", "- [x] ", "*", "\\", "&#60;",
  );
  const harmless =
    /<\/?(p|h[3-6]|em|strong|del|br|hr|ul|ol|li|pre|code|blockquote|table|thead|tbody|tr|th|td|a|article)>|<(code|article) class="[^"<]*">|<a href="(https:|mailto:)[^"<]*" rel="noreferrer">|<input checked="" disabled="" type="checkbox">/g;
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 14, size: "max" }), (pieces) => {
      assert.doesNotMatch(String(markdown(pieces.join(""))).replace(harmless, ""), /</);
    }),
    { seed: 1, numRuns: 3000 },
  );
});
