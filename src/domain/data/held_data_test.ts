import assert from "node:assert/strict";
import { Disk, entry, MODEL } from "../../../integration/support/unit.ts";
import { HeldData } from "./held_data.ts";

const bytes = Uint8Array.of(1);
const ephemeral = () => entry("a", { lifetime: "ephemeral" });

Deno.test("held versions continue the stored ones, and reach the disk only when published", async () => {
  using disk = new Disk();
  const held = new HeldData(disk.data, () => true);
  await disk.data.write(MODEL, entry("a"), bytes);
  const { id } = await held.write(MODEL, entry("a"), bytes);
  await (await held.draft(MODEL, entry("b"))).commit();
  assert.deepEqual([held.versions(MODEL, "a"), held.names(MODEL)], [[1, 2], ["a", "b"]]);
  assert.deepEqual([disk.data.versions(MODEL, "a"), disk.data.names(MODEL)], [[1], ["a"]]);

  await disk.data.write(MODEL, entry("a"), bytes);
  assert.equal((await held.publish()).get(id), 3);
  assert.deepEqual([disk.data.metadata(MODEL, "a")?.id, (await held.publish()).size], [id, 0]);
});

Deno.test("a stored version takes over from the held ones, unless it is refused", async () => {
  for (const inPieces of [false, true]) {
    using disk = new Disk();
    const held = new HeldData(disk.data, ({ lifetime }) => lifetime === "ephemeral");
    const store = async (next = entry("a")) =>
      await (inPieces ? (await held.draft(MODEL, next)).commit() : held.write(MODEL, next, bytes));
    const { id } = await held.write(MODEL, ephemeral(), bytes);
    await assert.rejects(store(entry("a", { ownerDefinition: { ownerType: "manual", ownerRef: "x" } })), /owner/);
    assert.equal(held.metadata(MODEL, "a")?.id, id);
    assert.equal((await store()).id, held.metadata(MODEL, "a")?.id);
  }
});
