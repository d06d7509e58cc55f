import assert from "node:assert/strict";
import * as fc from "fast-check";
import { holds } from "../../../integration/support/unit.ts";
import { normalizeType, typeName, typeOf } from "./type_name.ts";

Deno.test("every spelling of a type has one normal form", async () => {
  for (
    const raw of ["Command::Shell", "command.shell", " command \t shell ", "//command//shell/", "../command/shell"]
  ) {
    assert.equal(normalizeType(raw), "command/shell");
  }
  await holds(fc.property(fc.string({ unit: fc.constantFrom(..."aB@:./ -") }), (raw) => {
    assert.equal(normalizeType(normalizeType(raw)), normalizeType(raw));
  }));
});

Deno.test("a type is taken as text or as an object", () => {
  const name = typeName("@Acme::Queue");
  assert.equal(String(name), "@Acme::Queue");
  for (
    const like of [name, "@acme/queue", { normalized: "@acme/queue", toString: () => "" }, {
      toString: () => "@Acme.Queue",
    }]
  ) {
    assert.ok(typeOf(like) === "@acme/queue" && name.equals(like));
  }
});
