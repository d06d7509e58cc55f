import assert from "node:assert/strict";
import { entry, refusal } from "../../../integration/support/unit.ts";
import { completeMetadata, toMetadata } from "./metadata.ts";

const stored = completeMetadata(entry("main"), 1, 2, "ab");

Deno.test("metadata has its keys in the order of the file", () => {
  const order = "id name version contentType lifetime garbageCollection streaming tags ownerDefinition createdAt";
  const keys = (more: object) => Object.keys(completeMetadata(entry("main", more), 1, 2, "ab")).join(" ");
  assert.equal(keys({}), `${order} size checksum`);
  assert.equal(keys({ lifecycle: "active" }), `${order} size checksum`);
  assert.equal(keys({ lifecycle: "deleted" }), `${order} size checksum lifecycle`);
  assert.equal(keys({ lifecycle: "deleted", renamedTo: "new" }), `${order} lifecycle renamedTo`);
});

Deno.test("a copy of a version takes nothing from it that the store decides", () => {
  const old = { ...stored, createdAt: "2020-01-01T00:00:00.000Z" };
  const { version, size, checksum, createdAt } = completeMetadata(old, 7, 8, "cd");
  assert.deepEqual([version, size, checksum, createdAt > old.createdAt], [7, 8, "cd", true]);
});

Deno.test("a file may leave out what is optional, and each broken rule is named", () => {
  const { streaming: _streaming, size: _size, checksum: _checksum, ...least } = stored;
  assert.deepEqual(toMetadata({ ...least, modelId: "unknown here" }, "m.yaml"), { ...least, streaming: false });
  const nearMisses = {
    id: "7",
    ownerDefinition: { ownerType: "robot", ownerRef: "x" },
    createdAt: "2026-01-01T00:00:00+02:00",
    lifecycle: "gone",
  };
  assert.throws(
    () => toMetadata({ ...stored, ...nearMisses }, "m.yaml"),
    refusal("invalid_file", ...Object.keys(nearMisses).map((key) => `- ${key}`)),
  );
  const broken = { version: 0, contentType: "", lifetime: "x", tags: {}, ownerDefinition: {}, createdAt: "yesterday" };
  assert.throws(
    () => toMetadata({ ...stored, ...broken }, "m.yaml"),
    refusal("invalid_file", "m.yaml", ...Object.keys(broken)),
  );
});
