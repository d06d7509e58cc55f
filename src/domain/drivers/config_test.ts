import assert from "node:assert/strict";
import { dockerConfig, sandboxConfig, withoutExpressions } from "./config.ts";

Deno.test("no entry of a sandbox's list can grant more than it names", () => {
  for (const config of [{ read: [""] }, { write: ["out,/"] }, { net: ["a.test,b.test"] }, { env: ["A,B"] }]) {
    assert.throws(() => sandboxConfig(config), new RegExp(`${Object.keys(config)[0]}\\[0\\]`));
  }
  assert.deepEqual(sandboxConfig({ net: ["*.a.test:443"], read: null }), { net: ["*.a.test:443"] });
});

Deno.test("an image is required, and cannot pass for a flag", () => {
  for (const config of [{}, { image: "" }, { image: "--privileged" }]) {
    assert.throws(() => dockerConfig(config), /image/);
  }
});

Deno.test("outside a run, an expression grants nothing", () => {
  const config = { net: ["a.test", "${{ inputs.host }}"], read: "${{ inputs.paths }}", timeout: 5 };
  assert.deepEqual(withoutExpressions(config), { net: ["a.test"], timeout: 5 });
});
