import assert from "node:assert/strict";
import { fnv1a, sha256 } from "./hash.ts";

Deno.test("hashes give their published test vectors", async () => {
  const abc = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";
  assert.equal(await sha256("abc"), abc);
  assert.equal(await sha256(new TextEncoder().encode("_abc_").subarray(1, 4)), abc);
  assert.deepEqual(["", "foobar"].map(fnv1a), ["811c9dc5", "bf9cf968"]);
});

Deno.test("a hash is the same on either side of the size at which it changes its way", async () => {
  for (const length of [...Array(10).fill(100), 4095, 4096]) {
    const bytes = new Uint8Array(length).map((_, index) => index);
    assert.equal(await sha256(bytes), new Uint8Array(await crypto.subtle.digest("SHA-256", bytes)).toHex());
  }
});
