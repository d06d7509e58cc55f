import assert from "node:assert/strict";
import * as fc from "fast-check";
import { withIgnoreSection, withMarkdownSection } from "./managed_section.ts";

const BEGIN = "<!-- BEGIN swamp managed section - DO NOT EDIT -->";
const END = "<!-- END swamp managed section -->";
const SECTION = `${BEGIN}\n\nnew\n\n${END}`;
const markdown = (text: string, frontMatter?: string) => withMarkdownSection(text, "new", "A.md", frontMatter);

Deno.test("a new section goes to the top of Markdown, after front matter", () => {
  assert.equal(markdown(""), `${SECTION}\n`);
  assert.equal(markdown("Mine"), `${SECTION}\n\nMine`);
  assert.equal(markdown("---\na: 1\n---\nMine\n---\n"), `---\na: 1\n---\n${SECTION}\n\nMine\n---\n`);
  assert.equal(markdown("---\na: 1\n---"), `---\na: 1\n---\n${SECTION}\n`);
  assert.equal(markdown("---\nA rule, never closed"), `${SECTION}\n\n---\nA rule, never closed`);
});

Deno.test("front matter is added only to a file that has none", () => {
  assert.equal(markdown("", "b: 2"), `---\nb: 2\n---\n${SECTION}\n`);
  assert.equal(markdown("---\na: 1\n---\n", "b: 2"), `---\na: 1\n---\n${SECTION}\n`);
});

Deno.test("a marker that prose quotes is no marker", () => {
  assert.equal(markdown(`Keep off \`${BEGIN}\`.`), `${SECTION}\n\nKeep off \`${BEGIN}\`.`);
});

Deno.test("a new section goes to the end of .gitignore, with the file's line ends", () => {
  assert.equal(
    withIgnoreSection("a\r\nb", ["x"], ".gitignore"),
    "a\r\nb\r\n\r\n# BEGIN swamp managed section - DO NOT EDIT\r\nx\r\n# END swamp managed section\r\n",
  );
});

Deno.test("markers that do not make one section are refused, with the line", () => {
  assert.throws(() => markdown(`${SECTION}\n${SECTION}`), /A\.md:6: a second/);
  assert.throws(() => markdown(`a\n${BEGIN}\nb`), /A\.md:2: .*never ends/);
  assert.throws(() => markdown(`${END}\n${BEGIN}`), /A\.md:1: .*none has begun/);
  assert.throws(() => markdown(`${SECTION}\n${END}`), /A\.md:6: .*none has begun/);
});

Deno.test("whatever surrounds a section stays, and a second pass changes nothing", () => {
  const prose = fc.array(fc.constantFrom("\n", "\r\n", "---", " ", "$&", "é", "<!--", "text")).map((a) => a.join(""));
  fc.assert(fc.property(prose, prose, (above, below) => {
    const edited = markdown(`${above}\n${BEGIN}\nold\n${END}\n${below}`);
    assert.ok(edited.startsWith(`${above}\n${BEGIN}`) && edited.endsWith(`${END}\n${below}`));
    assert.doesNotMatch(edited, /old/);
    assert.equal(markdown(markdown(above, "b: 2"), "b: 2"), markdown(above, "b: 2"));
  }));
});
