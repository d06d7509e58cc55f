import assert from "node:assert/strict";
import { Disk, entry, MODEL, OTHER_MODEL } from "../../../integration/support/unit.ts";
import { dataOwner } from "./data_store.ts";
import { whereabouts } from "./whereabouts.ts";

Deno.test("a model without a definition goes by the name under which it last wrote", async () => {
  using disk = new Disk();
  const write = async (name: string, modelName: string, more = {}) => {
    await new Promise((resolve) => setTimeout(resolve, 3));
    await disk.data.write(MODEL, entry(name, { tags: { type: "resource", modelName }, ...more }), Uint8Array.of(1));
  };
  const known = () => ["old", "new"].filter((name) => whereabouts(disk.data, () => undefined, `*:${name}`));
  await write("early", "old");
  await write("main", "new");
  assert.deepEqual(known(), ["new"]);
  assert.equal(dataOwner(disk.data, { ...OTHER_MODEL, name: "new" }, "main").id, MODEL.id);

  for (const [name, modelName] of [["main", "new"], ["early", "old"]]) {
    await write(`${name}-2`, modelName);
    await write(name, modelName, { lifecycle: "deleted", renamedTo: `${name}-2` });
    assert.deepEqual(known(), ["new"], `after a rename of ${name}`);
  }
});
