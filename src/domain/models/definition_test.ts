import assert from "node:assert/strict";
import * as fc from "fast-check";
import { holds, json, MODEL, refusal } from "../../../integration/support/unit.ts";
import { sha256 } from "../common/hash.ts";
import { assertNewName, definitionFile, definitionHash, toDefinition } from "./definition.ts";

const least = { ...MODEL, name: "web", version: 1 };
const filled = { ...least, tags: {}, globalArguments: {}, methods: {} };
const read = (more: object) => toDefinition({ ...least, ...more }, "f.yaml", "From.Folder");

Deno.test("a definition gets its defaults, and loses what is unknown or has no value", () => {
  const cases = [
    [{ other: 1, typeVersion: 1, tags: null, inputs: null }, {}],
    [{ type: "Command::Shell" }, { type: "command/shell" }],
    [{ type: undefined }, { type: "from/folder" }],
    [{ methods: { a: null, b: { arguments: null } } }, { methods: { a: {}, b: {} } }],
    [{ checks: { skip: null }, reports: { require: null } }, { checks: {}, reports: {} }],
    [{ resources: { a: null, b: { lifetime: null } } }, { resources: { a: {}, b: {} } }],
    [{ globalArguments: { a: null } }, { globalArguments: { a: null } }],
  ];
  for (const [given, expected] of cases) assert.deepEqual(read(given), { ...filled, ...expected });
});

Deno.test("every field at fault is named at once", () => {
  const broken = {
    id: "1",
    name: "",
    version: 0,
    tags: { a: 1 },
    globalArguments: [],
    methods: { run: { arguments: "x" } },
    inputs: { properties: { a: { type: "text" } } },
    checks: { skip: "all" },
    resources: { state: { lifetime: "ever" } },
  };
  assert.throws(() => read(broken), refusal("invalid_file", "f.yaml", ...Object.keys(broken).map((key) => `- ${key}`)));
  for (const document of [undefined, [], "text"]) {
    assert.throws(() => toDefinition(document, "f.yaml"), refusal("invalid_file"));
  }
});

Deno.test("any value in any field is read or refused, and never crashes the reader", async () => {
  const keys = [...Object.keys(filled), "typeVersion", "inputs", "checks", "reports", "resources", "driver"];
  await holds(fc.property(fc.constantFrom(...keys), json, (key, value) => {
    try {
      read({ [key]: value });
    } catch (error) {
      refusal("invalid_file", key)(error);
    }
  }));
});

Deno.test("names on disk may be looser than new ones, and then the file is named by the id", () => {
  for (const name of ["a", "0_a-b", "a".repeat(64), "@team/db/eu"]) {
    assertNewName(name);
    assert.equal(definitionFile(read({ name })), `${MODEL.type}/${name.startsWith("@") ? MODEL.id : name}.yaml`);
  }
  for (const name of ["My Server", "-a", "a.b", "a".repeat(65), "@team", `@team/${"a".repeat(59)}`, "a\n"]) {
    assert.throws(() => assertNewName(name), refusal("validation_failed", name));
    assert.equal(definitionFile(read({ name })), `${MODEL.type}/${MODEL.id}.yaml`);
  }
  for (const name of ["a..b", "a/b", "a\\b", "a\0"]) {
    assert.throws(() => read({ name }), refusal("invalid_file", "name"));
  }
});

Deno.test("the hash is of sorted, compact JSON without the type", async () => {
  const text = `{"globalArguments":{},"id":"${MODEL.id}","methods":{},"name":"web","tags":{},"version":1}`;
  assert.equal(await definitionHash(read({ typeVersion: "2026.01.01.1" })), await sha256(text));
});
