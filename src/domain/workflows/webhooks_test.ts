import assert from "node:assert/strict";
import { createHmac } from "node:crypto";
import * as fc from "fast-check";
import { encodeText } from "../common/text.ts";
import { callOf, checkedWebhook, parseWebhook, signatureProblem } from "./webhooks.ts";

const NOW = 1_800_000_000;
const hook = (rest: string) => checkedWebhook(parseWebhook(`/r:w:${rest}`));
const hex = (lead: string, body: Uint8Array) => createHmac("sha256", "key").update(lead).update(body).digest("hex");
const SIGNERS: Record<string, (body: Uint8Array, time: number) => Record<string, string>> = {
  github: (body) => ({ "x-hub-signature-256": `sha256=${hex("", body)}` }),
  linear: (body) => ({ "linear-signature": hex("", body) }),
  "generic:X-Sig:a:b=": (body) => ({ "x-sig": `a:b=${hex("", body)}` }),
  stripe: (body, time) => ({ "stripe-signature": `t=${time},v1=${"0".repeat(64)},v1=${hex(`${time}.`, body)}` }),
  slack: (body, time) => ({
    "x-slack-signature": `v0=${hex(`v0:${time}:`, body)}`,
    "x-slack-request-timestamp": `${time}`,
  }),
};
const problem = (rest: string, headers: Record<string, string>, body: Uint8Array) =>
  signatureProblem(hook(rest), new Headers(headers), body, NOW * 1000);

Deno.test("a secret keeps its colons unless a scheme follows it", () => {
  const cases = {
    "a:b:c": ["a:b:c", "github"],
    "a:constructor": ["a:constructor", "github"],
    "a:slack": ["a", "slack"],
    "@vault=v:slack": ["@vault=v:slack", "github"],
    "@vault=v:k:stripe": ["@vault=v:k", "stripe"],
  };
  for (const [rest, expected] of Object.entries(cases)) {
    assert.deepEqual([hook(rest).secret, hook(rest).scheme], expected);
  }
});

Deno.test("each scheme takes its own signature, and none for another body or key", () =>
  fc.assert(
    fc.asyncProperty(fc.constantFrom(...Object.keys(SIGNERS)), fc.uint8Array(), async (scheme, body) => {
      const headers = SIGNERS[scheme](body, NOW);
      assert.equal(await problem(`key:${scheme}`, headers, body), undefined);
      assert.equal(await problem(`key:${scheme}`, headers, Uint8Array.of(...body, 0)), "the signature is wrong");
      assert.equal(await problem(`other:${scheme}`, headers, body), "the signature is wrong");
      assert.match(await problem(`key:${scheme}`, {}, body) ?? "", /missing/);
    }),
    { seed: 1 },
  ));

Deno.test("a signature is whole, in lower case, and at most 300 seconds off", async () => {
  const body = encodeText("{}");
  for (const value of [hex("", body).slice(0, 2), hex("", body).toUpperCase(), `${hex("", body)}00`]) {
    assert.equal(await problem("key:linear", { "linear-signature": value }, body), "the signature is wrong");
  }
  for (const scheme of ["stripe", "slack"]) {
    const accepts = async (off: number) => !await problem(`key:${scheme}`, SIGNERS[scheme](body, NOW + off), body);
    assert.deepEqual(await Promise.all([-301, -300, 300, 301].map(accepts)), [false, true, true, false]);
  }
});

Deno.test("a call has its body as JSON or text, and no credentials", () => {
  const names = ["x-sig", "authorization", "cookie", "x-gitlab-token", "a-secret", "x-event"];
  const call = (body: string) => callOf(hook("k:generic:X-Sig"), names.map((name) => [name, "v"]), encodeText(body));
  assert.deepEqual(call('{"a": 1}'), { route: "/r", headers: { "x-event": "v" }, body: { a: 1 } });
  assert.deepEqual(["a=1", "", "null"].map((body) => call(body).body), ["a=1", "", null]);
});
