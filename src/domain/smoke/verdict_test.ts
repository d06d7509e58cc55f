import assert from "node:assert/strict";
import { identitiesIn, recordsNamed } from "./ownership.ts";
import { verdictOn } from "./verdict.ts";

const status = (step, message?, thrown?) => verdictOn({ method: "m", ...step }, message && { message, thrown }).status;

Deno.test("401 and 403 are denials wherever a client puts them, but not as a part of an address", () => {
  const denied = [
    "HTTP 401",
    "API error (403): no",
    '{"status":403}',
    "GET http://a:443/b/500 failed: 403.",
    "Forbidden",
  ];
  const failed = ["GET /items/403 gave 500", "400: forbidden character", "http://a:401/b is down", "smoke-401", "4013"];
  assert.deepEqual(denied.map((message) => status({}, message)), denied.map(() => "denied"));
  assert.deepEqual(failed.map((message) => status({}, message)), failed.map(() => "failed"));
  assert.equal(status({}, "Bad credentials", Object.assign(new Error(), { status: 401 })), "denied");
  assert.equal(status({}, "Not for you", { $metadata: { httpStatusCode: 403 } }), "denied");
});

Deno.test("a step that expects an error passes only with that one", () => {
  const conflict = { expect: "failure", error: "Conflict" };
  assert.deepEqual(["409 conflict", "500", "401", undefined].map((message) => status(conflict, message)), [
    "passed",
    "failed",
    "denied",
    "failed",
  ]);
  const without = { expect: "refused", omit: ["id"] };
  const said = ["Invalid arguments for m:\n  - a: no\n  - id: no", "Invalid arguments for m: Invalid input"];
  assert.deepEqual(said.map((message) => status(without, message)), ["passed", "passed"]);
  assert.deepEqual([status(without, "Invalid arguments for m: zoneid: no"), status(without)], ["skipped", "failed"]);
});

Deno.test("only absence excuses a read of what may not exist yet", () => {
  const said = ["404", "No data found - run create first", "It has no server yet", "500 not found", "415"];
  assert.deepEqual(said.map((message) => status({ mayBeMissing: true }, message)), [
    "skipped",
    "skipped",
    "skipped",
    "failed",
    "failed",
  ]);
  assert.equal(status({}, "404"), "failed");
});

Deno.test("the id is that of the record with the name, never that of a neighbour or of the list's owner", () => {
  const type = { type: "@acme/widget", resources: {}, methods: {} };
  const ids = (data) => identitiesIn(type, "widget", recordsNamed(data, "smoke-test-1") ?? [], "id");
  assert.deepEqual(ids({ id: "owner", items: [{ id: 1, name: "prod" }, { id: 2, name: "smoke-test-1" }] }), ["2"]);
  assert.deepEqual(ids({ uuid: "u", id: 3, zoneId: 9, attributes: { name: "a/SMOKE_TEST_1" } }), ["3", "u"]);
  assert.deepEqual(ids({ id: 1, name: "prod" }), []);
});
