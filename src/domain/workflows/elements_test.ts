import assert from "node:assert/strict";
import * as fc from "fast-check";
import { holds } from "../../../integration/support/unit.ts";
import { marksOf, recordsFor } from "./elements.ts";

const elementsOf = async (list) => (await marksOf(list)).map((marks, index) => ({ name: `s-${index}`, marks }));

Deno.test("however a list changes, an element has ended only if one of its value has, and no name is used twice", () => {
  const list = fc.array(fc.record({ n: fc.nat(5) }), { maxLength: 8 });
  return holds(fc.asyncProperty(list, list, fc.nat(8), async (first, second, done) => {
    const before = recordsFor("s", await elementsOf(first), []);
    const ended = before.slice(0, done).map((record) => Object.assign(record, { status: "succeeded" }));
    const after = recordsFor("s", await elementsOf(second), before);
    for (let n = 0; n <= 5; n++) {
      const count = (members) => members.filter((member) => member.n === n).length;
      const skipped = count(second.filter((_, index) => after[index].status === "succeeded"));
      assert.equal(skipped, Math.min(count(first.slice(0, done)), count(second)));
    }
    const names = [...new Set([...after, ...ended])].map(({ stepName }) => stepName);
    assert.equal(new Set(names).size, names.length);
  }));
});

Deno.test("an element that has changed is known by a name that it alone has, and a record without marks by its own", async () => {
  const before = recordsFor("s", await elementsOf([{ name: "a" }, { name: "b", in: 1 }, { name: "b", in: 2 }]), []);
  const after = recordsFor("s", await elementsOf([{ name: "b", in: 3 }, { name: "a", done: true }]), before);
  assert.deepEqual(after.map((record) => before.indexOf(record)), [-1, 0]);
  const foreign = { stepName: "s-0", status: "succeeded", elementOf: "s" };
  assert.equal(recordsFor("s", await elementsOf([{}]), [foreign])[0], foreign);
});
