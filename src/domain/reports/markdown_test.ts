import assert from "node:assert/strict";
import { Lexer, type Tokens } from "marked";
import { codeBlock, inlineCode, plain, table } from "./markdown.ts";

const AWKWARD = ["a|b", "`tick`", "``` fence", "*star* _bar_ ~~gone~~", "[link](x) <b>", "back\\slash"];

Deno.test("a Markdown reader finds the text that was put in a table", () => {
  const [{ rows }] = Lexer.lex(
    table(["Plain", "Code"], AWKWARD.map((text) => [plain(text), inlineCode(text)])),
  ) as Tokens.Table[];
  const read = rows.map((row) =>
    row.map(({ tokens }) => tokens.map((token) => "text" in token ? token.text : "").join(""))
  );
  assert.deepEqual(read, AWKWARD.map((text) => [text, text]));
});

Deno.test("a code block is not ended by a fence in its text", () => {
  const text = "before\n```\nafter";
  assert.deepEqual((Lexer.lex(codeBlock(text)) as Tokens.Code[]).map((token) => token.text), [text]);
});
