import assert from "node:assert/strict";
import * as fc from "fast-check";
import { holds } from "../../../integration/support/unit.ts";
import { withoutEscapes } from "../../domain/common/text.ts";
import { Redactor } from "../../domain/vaults/redactor.ts";
import { maskedConsole } from "./masked_console.ts";

function shown(secret: string, use: (console: Console) => void): string {
  const redactor = new Redactor();
  redactor.add(secret);
  let text = "";
  use(maskedConsole(() => redactor, (_, bytes) => text += new TextDecoder().decode(redactor.bytes(bytes))));
  return withoutEscapes(text);
}

Deno.test("a secret is masked however the console escapes it", async () => {
  const odd = fc.string({ unit: fc.constantFrom(..."\"'`\\\0\x1b\b\f\v\t\r\n\x7f\x85\u2028é😀${%d"), maxLength: 8 });
  await holds(
    fc.property(odd, fc.constantFrom("", "\"'`"), (middle, quotes) => {
      const token = `zq81${middle}zq81`;
      const text = shown(token, (console) => {
        console.log({ token, [token]: new Map([[1, quotes + token]]), body: JSON.stringify({ token }) });
        console.error(`sent ${token}`, 1, Object.assign(new Error(token), { token }));
        console.table([{ token }]);
      });
      assert.doesNotMatch(text, /zq81/);
    }),
    1000,
  );
});

Deno.test("a secret is masked wherever the console cuts a long string", () => {
  for (const token of ["zq81".repeat(3000), `zq81\x1b${"😀".repeat(6000)}`, "zq81-short"]) {
    for (const before of [0, 1, 9995]) {
      const value = { token: ".".repeat(before) + token, next: token };
      assert.doesNotMatch(shown(token, (console) => console.log(value)), /zq8/);
      assert.doesNotMatch(shown(token, (console) => console.dir(value, { colors: true })), /zq8/);
    }
  }
  assert.match(shown("zq81", (console) => console.log(["x".repeat(10002)])), /"x{10000}"\.\.\. 2 more characters/);
});
