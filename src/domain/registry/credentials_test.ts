import assert from "node:assert/strict";
import { accessInForce, DEFAULT_REGISTRY } from "./credentials.ts";

const [A, B] = ["https://a.example", "https://b.example"];

function access(file, env = {}) {
  const text = typeof file === "object" ? JSON.stringify(file) : file;
  const files = { read: () => text && new TextEncoder().encode(text) };
  const { url, key } = accessInForce({ home: "/home", env: () => env, files });
  return [url, key];
}

Deno.test("a stored key goes to its own registry, however that is spelt, and to no other", () => {
  const file = { serverUrl: `${A}/`, apiKey: "k" };
  assert.deepEqual(access(file), [A, "k"]);
  assert.deepEqual(access(file, { SWAMP_CLUB_URL: "HTTPS://A.example:443" }), [A, "k"]);
  for (const url of [B, "http://a.example", `${A}/other`, `${A}:8443`]) {
    assert.deepEqual(access(file, { SWAMP_CLUB_URL: url }), [url, undefined]);
  }
  assert.deepEqual(access({ apiKey: "k" }, { SWAMP_CLUB_URL: B }), [B, undefined]);
  assert.deepEqual(access({ serverUrl: "https://swamp.club", apiKey: "k" }), [DEFAULT_REGISTRY, "k"]);
});

Deno.test("the environment's key wins, and an empty key is none", () => {
  assert.deepEqual(access("{broken", { SWAMP_API_KEY: "e\n", SWAMP_CLUB_URL: B }), [B, "e"]);
  assert.deepEqual(access({ serverUrl: A, apiKey: "k" }, { SWAMP_API_KEY: "e" }), [A, "e"]);
  assert.deepEqual(access({ serverUrl: A, apiKey: "" }, { SWAMP_API_KEY: "" }), [A, undefined]);
  assert.deepEqual(access(undefined), [DEFAULT_REGISTRY, undefined]);
});

Deno.test("a malformed file or address is named, and no secret in it is", () => {
  for (const file of ['{"apiKey": "s3cret', "s3cret", '{"apiKey": *s3cret}', { serverUrl: "https://u:s3cret@a.b" }]) {
    assert.throws(() => access(file), ({ message }) => /auth\.json/.test(message) && !/s3cret/.test(message));
  }
  assert.throws(() => access({}, { SWAMP_CLUB_URL: "localhost:8787" }), /SWAMP_CLUB_URL is no address/);
});
