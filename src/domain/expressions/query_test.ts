import assert from "node:assert/strict";
import { Disk, entry, MODEL, refusal } from "../../../integration/support/unit.ts";
import { encodeText } from "../common/text.ts";
import { queryData } from "./query.ts";

Deno.test("queries", async (test) => {
  using disk = new Disk();
  const write = (name: string, value: object, more = {}) =>
    disk.data.write(MODEL, entry(name, more), encodeText(JSON.stringify(value)));
  await write("a", { n: 1 });
  await write("a", { n: 2, version: 9, ports: [80] }, { tags: { type: "resource", env: "prod" } });
  for (const stepName of ["one", "two", "one"]) {
    await write("shared", {}, { ownerDefinition: { ...entry("").ownerDefinition, stepName } });
  }
  await write("old", {});
  await write("old", {}, { lifecycle: "deleted", renamedTo: "a" });
  await write("gone", {}, { lifecycle: "deleted" });

  await test.step("see the latest of each step, and history only when asked", async () => {
    const cases = {
      "true": "a2 gone1 shared2 shared3",
      "version >= 0": "a1 a2 gone1 shared1 shared2 shared3",
      "!isLatest": "a1 shared1",
      'name == "a" && name != "version" && attributes.version == 9': "a2",
      'tags.env == "prod"': "a2",
      "attributes.n + 1 == 3 && attributes.ports.exists(p, p == 80)": "a2",
      [`attributes.?n.orValue(0) > 0 && ns == "" && size > 0 && modelId == "${MODEL.id}"`]: "a2",
      "name": "",
    };
    for (const [predicate, found] of Object.entries(cases)) {
      assert.equal(
        (await queryData(disk.data, predicate, "name + string(version)")).sort().join(" "),
        found,
        predicate,
      );
    }
  });
  await test.step("give null where a selection fails", async () => {
    assert.deepEqual(await queryData(disk.data, 'stepName == ""', '{"n": attributes.n}'), [{ n: 2 }, null]);
  });
  await test.step("refuse bad syntax and unknown fields", async () => {
    await assert.rejects(queryData(disk.data, "name =="), refusal("validation_failed", "name =="));
    for (const field of ["colour", "type"]) {
      await assert.rejects(queryData(disk.data, `${field} == "x"`), refusal("validation_failed", field, "dataType"));
    }
  });
});
