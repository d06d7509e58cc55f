import assert from "node:assert/strict";
import { itemized, listed, matchesQuery, oneLine, shellWord, tail, utf8OrUndefined } from "./text.ts";

Deno.test("a shell reads a suggested word back unchanged", () => {
  const words = ["plain", "", "My Server", "it's", "$HOME", "a\nb", "*", "~", "#x", "a\\b", '"', "@team/db"];
  const args = ["-c", `printf '%s\\0' ${words.map(shellWord).join(" ")}`];
  const { stdout } = new Deno.Command("/bin/sh", { args }).outputSync();
  assert.deepEqual(new TextDecoder().decode(stdout).split("\0").slice(0, -1), words);
});

Deno.test("bytes are text only if they are UTF-8, and then exactly", () => {
  assert.equal(utf8OrUndefined(Uint8Array.of(0xef, 0xbb, 0xbf, 0x61)), "\ufeffa");
  assert.equal(utf8OrUndefined(Uint8Array.of(0xe9)), undefined);
});

Deno.test("the pieces of messages and searches", () => {
  assert.deepEqual([listed([]), listed(["a", "b", "c"], 2)], ["(none)", "a, b and 1 more"]);
  assert.deepEqual([itemized("Bad", ["a"]), itemized("Bad", ["a", "b"])], ["Bad: a", "Bad:\n  - a\n  - b"]);
  assert.equal(oneLine(" a  b \r\n\n c\n"), "a  b c");
  assert.deepEqual(["EB", "", "x"].map((query) => matchesQuery(query, [undefined, "Web"])), [true, true, false]);
  assert.deepEqual([0, 1, 5, undefined].map((amount) => tail([1, 2], amount)), [[], [2], [1, 2], [1, 2]]);
});

Deno.test("bytes that are not UTF-8 do not affect the next", () => {
  const texts = [[0x61, 0xc3], [0xa9], [0xc3, 0xa9]].map((bytes) => utf8OrUndefined(Uint8Array.from(bytes)));
  assert.deepEqual(texts, [undefined, undefined, "é"]);
});
