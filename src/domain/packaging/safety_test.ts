import assert from "node:assert/strict";
import { encodeText } from "../common/text.ts";
import { checkSafety } from "./safety.ts";

const file = (path, text = "", more = {}) => ({ path, size: text.length, read: () => encodeText(text), ...more });
const errors = (...files) => checkSafety(files).errors.map(({ file }) => file);
const warnings = (...files) => checkSafety(files).warnings.map(({ message }) => message).join("\n");

Deno.test("code that runs text is an error, and a longer name is none", () => {
  const sources = { "a.ts": "globalThis.eval(x)", "b.ts": "new Function(x)", "c.ts": "retrieval(x)", "d.md": "eval(" };
  assert.deepEqual(errors(...Object.entries(sources).map(([path, text]) => file(path, text))), ["a.ts", "b.ts"]);
});

Deno.test("types, hidden files, links and sizes are checked together", () => {
  const fine = [file("LICENSE"), file("tool.sh", "", { isBinary: true }), file("a.txt", "", { size: 1_000_000 })];
  const faulty = [
    file("a.sh"),
    file("x/.a.md"),
    file("l.md", "", { isLink: true }),
    file("b.txt", "", { size: 1_000_001 }),
  ];
  assert.deepEqual(errors(...fine, ...faulty), faulty.map(({ path }) => path));
  assert.deepEqual(errors(...Array(150).fill(file("a.md"))), []);
  assert.deepEqual(errors(...Array(151).fill(file("a.md"))), ["(total)"]);
  assert.deepEqual(errors(...Array(11).fill(file("a.md", "", { size: 1_000_000 }))), ["(total)"]);
});

Deno.test("programs, long lines, encoded data and real addresses are warnings", () => {
  assert.match(warnings(file("a.ts", "new Deno.Command(x)")), /Deno\.Command/);
  assert.match(warnings(file("a.ts", `\n${"a.".repeat(251)}`)), /^line 2 /);
  assert.match(warnings(file("a.ts", `"${"A".repeat(100)}"`)), /base64/);
  assert.equal(warnings(file("a.ts", `"${"A".repeat(99)}"${" ".repeat(600)}`)), "");
  const text = "127.0.0.1 0.0.0.0 192.0.2.7 2026.01.02.1 1.2.3.4.5 at 10.1.2.3.";
  assert.equal(warnings(file("a.md", text)), "names the IP address 10.1.2.3");
});
