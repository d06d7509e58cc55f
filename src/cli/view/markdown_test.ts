import assert from "node:assert/strict";
import * as fc from "fast-check";
import { holds } from "../../../integration/support/unit.ts";
import { widthOf } from "./layout.ts";
import { renderMarkdown, withNarrowTables } from "./markdown.ts";
import { createStyle } from "./style.ts";

const render = (markdown: string, width = 40) => renderMarkdown(markdown, { style: createStyle(false), width });

Deno.test("each construct reads without its marks", () => {
  const cases = [
    ["# Title\r\n\r\n**a** *b* `c < d` \\* e & f", "Title\n\na b c < d * e & f"],
    ["[site](https://example.com) <https://a.example>", "site (https://example.com)\nhttps://a.example"],
    ["3. a\n   - b\n4. c", "3. a\n   • b\n4. c"],
    ["- [x] done\n- [ ] open", "• [x] done\n• [ ] open"],
    ["> a\n\n```sh\nx  *y*\n```", "│ a\n\n    x  *y*"],
    ["| A | B |\n|---|---|\n| x \\| y | 1 |\n| z |", "A      B\nx | y  1\nz"],
    ["a &lt;b&gt; &amp;amp; `&lt;`", "a <b> &amp; &lt;"],
  ];
  for (const [markdown, text] of cases) assert.equal(render(markdown), text);
  assert.equal(render("word ".repeat(50), Infinity), "word ".repeat(50).trim());
});

Deno.test("a table is fitted to the width, and loses nothing", () => {
  const text = render(`| id | note |\n|-|-|\n| abc | ${"z".repeat(70)} 日本語 |`, 30);
  assert.ok(text.split("\n").every((line) => widthOf(line) <= 30), text);
  assert.deepEqual([text.includes("abc"), text.match(/[z日本語]/g)?.length], [true, 73]);
});

Deno.test("Markdown keeps all but the cells that do not fit", () => {
  const around = (rule: string, cell: string) =>
    `# T\n\n| id | note |\n| ${rule} |\n| \`a\\|b\` | ${cell} |\n\n*end*\n`;
  const narrowed = withNarrowTables(around(":-- | --:", "z".repeat(70)), 24, Infinity);
  assert.equal(narrowed, around(":- | -:", `${"z".repeat(10)}…`));
});

Deno.test("any text renders at any width, with no control character", () => {
  const unit = fc.constantFrom(
    ..."a*`|\n\r\x1b\x9b",
    "> ",
    "- ",
    "# ",
    "---\n",
    "&#27;",
    "&#x9b;",
    "<b>",
    "[a](&#27;)",
    "|-|\n",
  );
  return holds(
    fc.property(fc.string({ unit }), fc.integer({ min: 1, max: 8 }), (markdown, width) => {
      assert.doesNotMatch(render(markdown, width), /[^\P{Cc}\n\t]/u);
      assert.ok(render(`> > > ---\n\n${markdown}`, width).startsWith("│ │ │"));
    }),
  );
});
