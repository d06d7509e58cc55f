import assert from "node:assert/strict";
import { renderFields, renderSpecs } from "./schemas.ts";
import { createStyle } from "./style.ts";

const plain = createStyle(false);

Deno.test("a field's line has its type and its notes, wrapped under each other", () => {
  const properties = {
    token: { type: "string", sensitive: true, description: "Lets us\nsign in to it" },
    ids: { type: "array", items: { anyOf: [{ type: "string" }, { type: "null" }] } },
    mode: { enum: ["a", 1], default: "a" },
  };
  assert.deepEqual(renderFields(plain, { properties, required: ["token"] }, 56).split("\n"), [
    "token  string             required; sensitive; Lets us",
    "                          sign in to it",
    "ids    (string | null)[]",
    'mode   any                one of "a", 1; default "a"',
  ]);
  assert.equal(renderFields(plain, undefined, 80), "");
});

Deno.test("specs are listed by name, with what is known of each", () => {
  const log = {
    specName: "log",
    kind: "file",
    contentType: "text/plain",
    lifetime: "1d",
    garbageCollection: 1,
  } as const;
  assert.equal(renderSpecs(plain, [log, "state"]), "log    text/plain\nstate");
});
